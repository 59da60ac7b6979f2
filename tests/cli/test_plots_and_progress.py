import os
import subprocess
import sys

import pytest

import pdq
from generators.planting import with_dense_columns


@pytest.mark.parametrize("command", ["solve", "info"])
def test_a_plot_is_drawn_with_the_name_as_text(invoke, small_model, tmp_path, command):
    run = invoke(command, small_model(name=r"$\nonsense$"), "--plot", tmp_path / "plot.svg")
    assert run.exit_code == 0
    assert r"$\nonsense$" in (tmp_path / "plot.svg").read_text()
    refused = invoke(command, small_model(), "--plot", tmp_path / "plot.bmp")
    assert (refused.exit_code, refused.stdout) == (2, "")


@pytest.mark.parametrize("command", ["solve", "info"])
def test_an_empty_model_can_be_plotted(invoke, tmp_path, command):
    pdq.Model(c=[]).write(tmp_path / "empty.mps")
    assert invoke(command, tmp_path / "empty.mps", "--plot", tmp_path / "plot.png").exit_code == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_and_not_in_a_pipe(tmp_path):
    with_dense_columns(20000).write(tmp_path / "m.mps")
    eager = "import pdq._cli.progress as p; p.DELAY_SECONDS = p.REFRESH_SECONDS = 0.001"
    command = [sys.executable, "-c", f"{eager}; import pdq._cli; pdq._cli.main()", "solve", "m.mps"]
    options = {"cwd": tmp_path, "env": os.environ | {"TERM": "xterm"}}
    assert b"\r" not in subprocess.run(command, capture_output=True, check=True, **options).stderr
    screen, line = os.openpty()
    shown = b""
    with subprocess.Popen(command, stdout=line, stderr=line, **options):
        os.close(line)
        while b"Time " not in shown:
            shown += os.read(screen, 4096)
    os.close(screen)
    assert b" s  reading" in shown
    assert b"digits from the tolerance" in shown


def test_convert_goes_both_ways(invoke, example, tmp_path):
    assert invoke("convert", example, tmp_path / "m.lp").exit_code == 0
    assert invoke("convert", tmp_path / "m.lp", tmp_path / "m.mps.gz").exit_code == 0
    assert pdq.solve(pdq.read(tmp_path / "m.mps.gz")).objective == pytest.approx(153895 / 3)
    assert invoke("convert", example, tmp_path / "m.json").exit_code == 2
