"""What `pdq batch` takes from its earlier output, and what it must solve again."""

import csv
import io
import json
from pathlib import Path

import pytest
from smps_files import CORE, TIME, write_program

import pdq

DEARER = CORE.replace("last      cost      3 ", "last      cost      9 ")


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("named", ["stock.sto", "stock.smps"])
def test_a_stochastic_program_is_solved_again_when_any_of_its_files_changes(invoke, named):
    write_program(Path())
    Path("stock.smps").write_text("stock.cor\nstock.tim\nstock.sto\n")
    invoke("batch", named)
    assert "skipping 1" in invoke("batch", named).stderr
    for name, text in (("stock.cor", DEARER), ("stock.tim", f"* again\n{TIME}")):
        Path(name).write_text(text)
        assert "skipping" not in invoke("batch", named).stderr
    first, *_, last = map(json.loads, Path("pdq-batch.jsonl").read_text().splitlines())
    assert last["objective"] == pytest.approx(pdq.solve(pdq.read(named)).objective)
    assert last["objective"] > first["objective"] + 0.5


@pytest.mark.parametrize(
    ("encoding", "dialect"),
    [
        ("utf-8-sig", {}),
        ("utf-8", {"quoting": csv.QUOTE_ALL, "lineterminator": "\n"}),
        ("cp1252", {"delimiter": ";"}),
        ("utf-16", {"delimiter": "\t"}),
    ],
)
def test_a_table_goes_on_as_a_spreadsheet_has_saved_it(invoke, encoding, dialect):
    for name, least in (("größe.mps", 1.25), ("later.mps", 2.5)):
        pdq.Model(c=[1], col_lower=least).write(name)
    invoke("batch", "größe.mps", "-o", "out.csv")
    headings, row = csv.reader(Path("out.csv").read_text("utf-8").splitlines())
    mark = "," if dialect.get("delimiter") == ";" else "."
    row[2:8] = [cell.replace(".", mark) for cell in row[2:8]]
    saved = io.StringIO()
    csv.writer(saved, **dialect).writerows([["Remark", *headings], ["keep me", *row]])
    Path("out.csv").write_bytes(before := saved.getvalue().encode(encoding))

    run = invoke("batch", "größe.mps", "later.mps", "-o", "out.csv")
    assert (run.exit_code, "skipping 1" in run.stderr) == (0, True)
    assert Path("out.csv").read_bytes().startswith(before)
    _, new = csv.DictReader(Path("out.csv").read_text(encoding).splitlines(), **dialect)
    assert (new["Remark"], new["file"], new["objective"]) == ("", "later.mps", f"2{mark}5")
    assert "skipping 2" in invoke("batch", "größe.mps", "later.mps", "-o", "out.csv").stderr


def test_a_title_may_stand_above_the_headings(invoke):
    pdq.Model(c=[1]).write("m.mps")
    invoke("batch", "m.mps", "-o", "out.csv")
    Path("out.csv").write_text("Runs of 2026,,\n\n" + Path("out.csv").read_text())
    assert "skipping 1" in invoke("batch", "m.mps", "-o", "out.csv").stderr


def test_a_table_that_has_lost_a_column_is_refused(invoke):
    pdq.Model(c=[1]).write("m.mps")
    invoke("batch", "m.mps", "-o", "out.csv")
    Path("out.csv").write_text(Path("out.csv").read_text().replace(",stamp", ""))
    run = invoke("batch", "m.mps", "-o", "out.csv")
    assert (run.exit_code, "line 1: the column 'stamp' is missing" in run.stderr) == (2, True)
