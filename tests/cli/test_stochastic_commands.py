import csv

import pytest
from smps_files import EXAMPLE, EXAMPLE_COST, write_program

import pdq

NORMAL = "INDEP NORMAL\n rhs early 4 1\n"
NAMED = "SCENARIOS\n SC =A1 ROOT 0.5 two\n rhs early 1\n SC b,c ROOT 0.5 two\n"


def test_the_summary_has_the_first_stage_and_the_scenarios(invoke):
    run = invoke("solve", EXAMPLE)
    lines = [line.split() for line in run.stdout.splitlines()]
    assert run.exit_code == 0
    for line in (["Objective", "6559.375"], ["wind", "162.5"], ["7", "0.05", "20300"]):
        assert line in lines
    assert "stimate" not in run.stdout


def test_many_scenarios_are_shown_as_quantiles_and_a_sample_as_an_estimate(invoke):
    text = invoke("solve", EXAMPLE, "--samples", 100, "--seed", 4).stdout
    assert "Estimate    from a sample with seed 4" in text
    assert "median" in text
    assert "lists all 100" in text


def test_json_has_everything(invoke, strict_json):
    document = strict_json(invoke("solve", EXAMPLE, "--json").stdout)
    assert document["first_stage"] == pytest.approx({"wind": 162.5, "gas": 83.75})
    assert (document["stages"], document["estimate"]) == (2, False)
    expected = sum(each["probability"] * each["cost"] for each in document["scenarios"])
    assert expected == pytest.approx(EXAMPLE_COST)


def test_an_impossible_scenario_has_no_cost(invoke, strict_json, tmp_path):
    stoch = write_program(tmp_path, NAMED + " SC never ROOT 0 two\n")
    document = strict_json(invoke("solve", stoch, "--json", "--plot", tmp_path / "p.png").stdout)
    assert document["scenarios"][2] == {"name": "never", "probability": 0, "cost": None}


def test_the_table_keeps_names_as_text_and_the_plot_shows_the_costs(invoke, tmp_path):
    table, plot = tmp_path / "costs.csv", tmp_path / "costs.svg"
    invoke("solve", write_program(tmp_path, NAMED), "--scenarios", table, "--plot", plot)
    rows = list(csv.DictReader(table.read_text().splitlines()))
    assert [(row["scenario"], row["probability"]) for row in rows] == [
        ("'=A1", "0.5"),
        ("b,c", "0.5"),
    ]
    assert "cost, in 2 scenarios" in plot.read_text()


def test_the_companions_can_be_named(invoke, tmp_path):
    stoch = tmp_path / "alone.sto"
    stoch.write_bytes(EXAMPLE.read_bytes())
    run = invoke("solve", stoch)
    assert (run.exit_code, "--core" in run.stderr) == (2, True)
    flags = "--core", EXAMPLE.with_suffix(".cor"), "--time-file", EXAMPLE.with_suffix(".tim")
    assert "6559.375" in invoke("solve", stoch, *flags).stdout
    assert "6559.375" in invoke("solve", "-", *flags, input=stoch.read_bytes()).stdout


def test_a_core_alone_is_a_plain_lp_with_a_pointer(invoke):
    run = invoke("solve", EXAMPLE.with_suffix(".cor"))
    assert "Objective   3750" in run.stdout
    assert f"for the stochastic program, give {EXAMPLE}" in run.stderr


def test_maximize_serves_any_file(invoke, tmp_path, example):
    assert invoke("solve", EXAMPLE, "--maximize").exit_code == 4
    invoke("convert", example, tmp_path / "most.mps", "--maximize")
    assert pdq.read(tmp_path / "most.mps").maximize


def test_an_unbounded_program_points_to_maximize(invoke, tmp_path):
    core = EXAMPLE.with_suffix(".cor").read_text().replace("cost      20", "cost      -2")
    (tmp_path / "c.cor").write_text(core)
    assert "--maximize" in invoke("solve", EXAMPLE, "--core", tmp_path / "c.cor").stdout


def test_info_builds_nothing(invoke, strict_json, tmp_path, monkeypatch):
    monkeypatch.delattr("pdq._api.read.equivalent")
    facts = strict_json(invoke("info", EXAMPLE, "--json").stdout)
    keys = "stages", "scenarios", "rows", "columns", "nonzeros", "too_large"
    assert [facts[key] for key in keys] == [2, 9, 19, 20, 46, None]
    run = invoke("info", write_program(tmp_path, NORMAL))
    assert run.exit_code == 0
    assert "infinitely many" in run.stdout
    assert "--samples N --seed S" in run.stdout


def test_convert_writes_the_equivalent(invoke, tmp_path):
    assert invoke("convert", EXAMPLE, tmp_path / "whole.lp").exit_code == 0
    assert pdq.solve(pdq.read(tmp_path / "whole.lp")).objective == pytest.approx(EXAMPLE_COST)


def test_no_companion_is_overwritten(invoke, tmp_path):
    stoch = write_program(tmp_path)
    core = stoch.with_suffix(".cor").rename(tmp_path / "stock.mps")
    before, run = core.read_text(), invoke("convert", stoch, core)
    assert (run.exit_code, core.read_text()) == (2, before)


def test_a_samples_solution_is_checked_on_the_same_sample(invoke, tmp_path):
    stoch, solution = write_program(tmp_path, NORMAL), tmp_path / "answer.json"
    invoke("solve", stoch, "--samples", 9, "--output", solution)
    assert invoke("check", stoch, solution, "--samples", 9).exit_code == 0
    assert invoke("check", stoch, solution, "--samples", 9, "--seed", 1).exit_code != 0


def test_replications_give_both_intervals(invoke, strict_json, tmp_path):
    arguments = "solve", EXAMPLE, "--samples", 30, "--replications", 6
    files = "--scenarios", tmp_path / "costs.csv", "--plot", tmp_path / "costs.png"
    document = strict_json(invoke(*arguments, *files, "--json").stdout)
    assert document["bound"]["low"] < EXAMPLE_COST < document["cost"]["high"]
    assert (document["estimate"], list(document["first_stage"])) == (True, ["wind", "gas"])
    assert len((tmp_path / "costs.csv").read_text().splitlines()) == 181
    assert (tmp_path / "costs.png").read_bytes().startswith(b"\x89PNG")
    text = invoke(*arguments).stdout
    assert f"Lower bound    {document['bound']['mean']:.10g} +- " in text
    assert "Expected cost" in text


@pytest.mark.parametrize(
    ("suffix", "flags", "message"),
    [
        (".sto", ["--seed", 1], "--seed needs --samples"),
        (".sto", ["--replications", 5], "--replications needs --samples"),
        (".sto", ["--samples", 2, "--replications", 2, "--ranging"], "no single solution"),
        (".sto", ["--scenarios", "costs.json"], ".csv"),
        (".cor", ["--scenarios", "costs.csv"], "--scenarios needs a stoch file"),
        (".cor", ["--samples", 5], "not a stoch file"),
    ],
)
def test_flags_that_do_not_fit_are_refused(invoke, tmp_path, monkeypatch, suffix, flags, message):
    monkeypatch.chdir(tmp_path)
    run = invoke("solve", EXAMPLE.with_suffix(suffix), *flags)
    assert (run.exit_code, message in run.stderr) == (2, True)
    assert not list(tmp_path.iterdir())
