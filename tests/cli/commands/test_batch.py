import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from clusters import LOOPBACK

import pdq
from generators import planting
from pdq._cli import main

MODELS, OPTIMA = zip(*(planting.with_optimum(seed) for seed in range(12)), strict=True)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for k, model in enumerate(MODELS):
        model.write(f"m{k}.mps")
    return [f"m{k}.mps" for k in range(len(MODELS))]


def batch(*arguments):
    run = CliRunner().invoke(main, ["batch", *arguments], catch_exceptions=False)
    with open("pdq-batch.jsonl") as log:
        return run, [json.loads(line) for line in log if line.endswith("}\n")]


def test_a_batch_resumes_after_a_torn_line_and_redoes_what_changed(files):
    run, records = batch(*files[:3], "absent.mps", "--jobs", "2")
    assert (run.exit_code, len(records)) == (2, 4)
    assert "[4/4]" in run.stderr
    with open("pdq-batch.jsonl", "a") as log:
        log.write('{"file": "m3.mps", "sta')
    MODELS[5].write(files[0])
    run, records = batch(*files[:4])
    assert (run.exit_code, "skipping 2" in run.stderr) == (0, True)
    redone = {record["file"]: record["objective"] for record in records[4:]}
    assert redone == pytest.approx({"m0.mps": OPTIMA[5], "m3.mps": OPTIMA[3]})
    run, records = batch(files[1], "--time-limit", "0")
    assert (run.exit_code, records[-1]["status"]) == (5, "time_limit")


def test_a_batch_never_appends_to_a_file_of_another_kind(files):
    Path("notes.csv").write_text("file,note\n")
    Path("notes.txt").write_text("a note\n")
    for output, words in (
        ("notes.csv", "not a batch's output"),
        ("notes.txt", "not a batch's output"),
        (files[1], "not .mps"),
        ("results.xlsx", "not .xlsx"),
        ("results.jsonl.gz", "cannot be compressed"),
    ):
        run = CliRunner().invoke(main, ["batch", files[0], "--output", output])
        assert (run.exit_code, words in run.stderr) == (2, True)


def test_a_csv_output_is_a_table_and_resumes(files):
    # Windows allows no quote or line break in a file's name.
    odd = "=A1, odd.mps" if sys.platform == "win32" else '=A1, "odd"\n.mps'
    planting.infeasible(0).write(odd)
    options = ["-o", "results.csv", "--time-limit", "60"]
    CliRunner().invoke(main, ["batch", files[0], odd, *options], catch_exceptions=False)
    with open("results.csv", "a") as log:
        log.write('m1.mps,optimal,"cut')
    run = CliRunner().invoke(main, ["batch", *files[:2], odd, *options], catch_exceptions=False)
    assert "skipping 2" in run.stderr
    with open("results.csv", newline="") as log:
        found = {row["file"]: row["objective"] for row in csv.DictReader(log) if row["path"]}
    assert found.pop("'" + odd.replace("\n", "\\n")) == ""
    assert [float(found[file]) for file in files[:2]] == pytest.approx(OPTIMA[:2])


def test_json_lines_under_another_name_go_on_as_they_are(files):
    batch(files[0])
    os.rename("pdq-batch.jsonl", "old.csv")
    run = CliRunner().invoke(main, ["batch", *files[:2], "-o", "old.csv"])
    assert ("skipping 1" in run.stderr, "holds JSON lines" in run.stderr) == (True, True)
    assert [json.loads(line)["file"] for line in Path("old.csv").read_text().splitlines()] == files[
        :2
    ]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(("name", "code"), [("SIGTERM", 143), ("SIGKILL", -9)])
def test_the_workers_end_with_the_command(files, name, code):
    # The worker that opens this waits for text, which never comes.
    os.mkfifo("slow.mps")
    command = [sys.executable, "-m", "pdq", "batch", "slow.mps", "--jobs", "1"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process,
        open("slow.mps", "wb"),
    ):
        process.send_signal(getattr(signal, name))
        # The pipes close only once every process that inherited them has ended.
        _, errors = process.communicate(timeout=60)
    assert process.returncode == code
    assert name == "SIGKILL" or errors == b""


@pytest.mark.filterwarnings("ignore")
def test_a_dask_cluster_loses_nothing_when_a_worker_is_killed(files, monkeypatch):
    distributed = pytest.importorskip("distributed")
    from pdq._cli.commands import batch as command

    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as cluster,
        distributed.Client(cluster) as client,
    ):
        results = pdq.solve_many(MODELS, client.get_executor())
        assert [result.objective for result in results] == pytest.approx(OPTIMA)
        victim, read = next(iter(client.run(os.getpid).values())), command._read

        def read_or_kill(file, relax_integers):
            if file == files[6]:
                os.kill(victim, 9)
            return read(file, relax_integers)

        monkeypatch.setattr(command, "_read", read_or_kill)
        run, records = batch(*files, "--scheduler", cluster.scheduler_address)
        assert victim not in client.run(os.getpid, on_error="ignore").values()
    assert (run.exit_code, len(records)) == (0, len(files))
    found = {record["file"]: record["objective"] for record in records}
    assert [found[file] for file in files] == pytest.approx(OPTIMA)
