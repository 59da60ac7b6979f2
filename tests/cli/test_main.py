import os

import pytest

import pdq


def test_version(spawn):
    assert spawn("--version").stdout.decode().strip() == f"pdq {pdq.__version__}"


@pytest.mark.parametrize("command", [[], ["solve"], ["info"]], ids=str)
def test_help_imports_no_numerical_library(spawn, command):
    run = spawn(*command, "--help", environment={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.decode().splitlines()}
    assert run.stdout.decode("ascii").startswith("Usage: pdq")
    assert "click" in imported
    assert not imported & {"numpy", "scipy"}


@pytest.mark.parametrize("command", ["solve", "info"])
class TestEveryCommand:
    def test_a_missing_file_is_named(self, invoke, command, tmp_path):
        run = invoke(command, tmp_path / "absent.mps")
        assert (run.exit_code, run.stdout) == (2, "")
        assert "absent.mps" in run.stderr

    def test_a_folder_is_refused(self, invoke, command, tmp_path):
        run = invoke(command, tmp_path)
        assert run.exit_code == 2
        assert tmp_path.name in run.stderr

    def test_a_bad_number_is_reported_with_its_file_and_line(self, invoke, command, small_model):
        run = invoke(command, small_model(upper="abc"), "--json")
        assert (run.exit_code, run.stdout) == (2, "")
        message = run.stderr.partition("small.mps")[2]
        assert "13" in message
        assert "abc" in message

    @pytest.mark.parametrize("place", ["name", "upper"])
    def test_control_characters_in_a_file_are_spelt_out(self, invoke, command, small_model, place):
        run = invoke(command, small_model(**{place: "a\x1b[2J\x9b\u202eb"}), color=True)
        assert r"a\x1b[2J" in run.output
        assert run.output.replace("\n", "").isprintable()

    def test_control_characters_in_arguments_are_spelt_out(self, invoke, command):
        for arguments in (["a\x1b[2J.mps"], ["first.mps", "a\x1b[2J.mps"]):
            run = invoke(command, *arguments, color=True)
            assert run.exit_code == 2
            assert r"a\x1b[2J.mps" in run.stderr

    def test_a_name_that_the_terminal_cannot_encode(self, spawn, command, small_model):
        run = spawn(command, small_model(name="北京"), environment={"PYTHONIOENCODING": "ascii"})
        assert run.returncode == 0
        assert rb"\u5317\u4eac" in run.stdout + run.stderr

    def test_a_closed_pipe_ends_it_silently(self, spawn, command, example):
        reader, writer = os.pipe()
        os.close(reader)
        with os.fdopen(writer, "wb") as pipe:
            run = spawn(command, example, stdout=pipe)
        assert run.returncode == 141
        assert b"error" not in run.stderr.lower()

    @pytest.mark.parametrize(
        ("failure", "code", "message"),
        [
            (KeyboardInterrupt(), 130, "interrupted"),
            (MemoryError(), 5, "out of memory"),
            (MemoryError("the factor needs 90 GB"), 5, "the factor needs 90 GB"),
        ],
    )
    def test_a_failure_is_one_line(self, invoke, command, monkeypatch, failure, code, message):
        def fail(file):
            raise failure

        monkeypatch.setattr("pdq._cli.loading.read_model", fail)
        run = invoke(command, "model.mps")
        assert (run.exit_code, run.stderr) == (code, f"error: {message}\n")
