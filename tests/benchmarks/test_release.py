import sys

from click.testing import CliRunner

from benchmarks import release
from generators import planting


def compared(tmp_path):
    planting.with_optimum(0)[0].write(tmp_path / "model.mps")
    run = CliRunner().invoke(release.main, [sys.executable, str(tmp_path), "--repeats", "1"])
    assert run.exit_code == 0, run.output
    return run.output


def test_pdq_agrees_with_itself(tmp_path):
    assert "1 of 1 have the same status" in compared(tmp_path)


def test_a_difference_in_the_bits_alone_is_reported(tmp_path, monkeypatch):
    runs = iter(
        [release.Run("optimal", 1, 5, "a", 2.0, 50), release.Run("optimal", 1, 5, "b", 1.0, 60)]
    )
    monkeypatch.setattr(release, "_run", lambda *_: next(runs))
    output = compared(tmp_path)
    assert "DIFFERS" in output
    assert "0 of 1 have the same status" in output
    assert "2.000 times as fast" in output
    assert "at most 1.20 times, on model" in output
