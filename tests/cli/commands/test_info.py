import pytest

from pdq._report.partitions import Prediction


def test_json_describes_the_example(invoke, example, strict_json):
    facts = strict_json(invoke("info", example, "--json").stdout)
    assert (facts["rows"], facts["columns"], facts["longest_column"]) == (12, 26, 4)
    rows = {"equality": 8, "ranged": 3, "lower_only": 0, "upper_only": 1, "free": 0}
    columns = {"fixed": 0, "boxed": 14, "lower_only": 12, "upper_only": 0, "free": 0}
    assert (facts["row_kinds"], facts["column_kinds"]) == (rows, columns)
    assert facts["ranges"] == {
        "matrix": [0.4, 1],
        "objective": [1, 190],
        "row_bounds": [90, 540],
        "column_bounds": [60, 330],
    }
    assert sum(partition["chosen"] for partition in facts["partitions"]) == 1


def test_text_describes_the_example(invoke, example):
    text = invoke("info", example).stdout
    assert "8 equality, 3 ranged, 1 upper only" in text
    assert sum(line.endswith("*") for line in text.splitlines()) == 1


def test_an_abandoned_partition_shows_a_lower_bound(invoke, example, monkeypatch):
    hopeless = Prediction(
        ndense=None,
        dense_columns=0,
        kkt_nonzeros=4_500_000,
        factor_nonzeros=None,
        factor_flops=None,
        seconds=0.25,
        chosen=False,
    )
    monkeypatch.setattr(
        "pdq._cli.commands.info.predict_partitions", lambda *_, **__: ([hopeless], [])
    )
    last_line = invoke("info", example).stdout.splitlines()[-1]
    assert " ".join(last_line.split()) == "normal equations 0 4,500,000 abandoned - > 250.00"


@pytest.mark.parametrize("flags", [[], ["--json"]], ids=str)
def test_an_empty_model(invoke, tmp_path, flags):
    path = tmp_path / "empty.mps"
    path.write_text("NAME nothing\nROWS\n N cost\nCOLUMNS\nENDATA\n")
    run = invoke("info", path, *flags)
    assert run.exit_code == 0
    assert "nothing" in run.stdout
