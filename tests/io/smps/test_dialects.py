"""SMPS as other programs write it, and records that must not be misread."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from smps_files import CORE, INDEP

import pdq
from pdq._cli import main

INF = np.inf
FILES = Path(__file__).with_name("files")
CASES = list(csv.DictReader((FILES / "expected.csv").read_text().splitlines()))
SCENARIOS = "SCENARIOS\n SC a ROOT 0.5 two\n{}\n SC b ROOT 0.5 two\n"


def command(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def bakery(tmp_path):
    return Path(shutil.copytree(FILES, tmp_path / "bakery"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_bakery_in_each_dialect(case):
    run = command("solve", FILES / case["file"], "--json")
    if case["status"] == "refused":
        assert (run.exit_code, "line 7: the core" in run.stderr) == (2, True)
    else:
        assert json.loads(run.stdout)["objective"] == pytest.approx(float(case["objective"]))


def test_the_log_names_the_files_that_were_taken():
    log = command("solve", FILES / "clean_dearer.sto").stderr
    assert f"core file {FILES / 'clean_dearer.lp'}, time file {FILES / 'clean_dearer.tim'}" in log


@pytest.mark.parametrize("source", ["clean.sto", "clean.cor"])
def test_a_copy_in_lp_format_does_not_displace_the_core(bakery, source):
    (bakery / "clean.sto").rename(stoch := bakery / "clean2.sto")
    copy = bakery / ("clean2.lp" if source == "clean.sto" else "clean.lp")
    assert (
        command("convert", stoch if source == "clean.sto" else bakery / source, copy).exit_code == 0
    )
    assert pdq.solve(pdq.read(stoch)).objective == pytest.approx(-157.9)


def test_a_list_may_have_any_order_but_needs_all_three(bakery):
    (listing := bakery.parent / "all.smps").write_text(
        "bakery/clean.sto\r\nbakery/clean.cor\r\n\r\nbakery/clean.tim"
    )
    assert pdq.solve(pdq.read_smps(listing)).objective == pytest.approx(-157.9)
    assert "input" in command("convert", listing, bakery / "clean.sto").stderr
    listing.write_text("bakery/clean.sto\nbakery/clean.cor\n")
    with pytest.raises(pdq.ReadError, match=r"all\.smps: .* one time file"):
        pdq.read(listing)


def test_a_random_side_of_a_two_sided_row_in_lp_format_is_refused(bakery):
    core = bakery / "lp_core.cor"
    core.write_text(core.read_text().replace("demand:\n+1 sell\n", "demand: 1 <= sell "))
    with pytest.raises(pdq.ReadError, match="line 4: the core's row 'demand' has two bounds"):
        pdq.read(bakery / "lp_core.sto")


def test_pysp_lists_a_first_period_cost_in_every_realization(bakery):
    stoch = bakery / "lp_core.sto"
    text = stoch.read_text().replace("    RHS", "    bake      cost      3\n    RHS")
    stoch.write_text(text)
    assert pdq.solve(pdq.read(stoch)).objective == pytest.approx(-78.9)
    assert pdq.read_smps(stoch, samples=3).c[0] == 3
    stoch.write_text(text.replace("cost      3", "cost      4", 1))
    with pytest.raises(pdq.ReadError, match="cost of column 'bake' is needed in period 'TIME1'"):
        pdq.read(stoch)


@pytest.mark.parametrize(
    ("sections", "lower", "upper"),
    [
        (SCENARIOS.format(" MI bnd last"), [-INF, 0], [20, 20]),
        (SCENARIOS.format(" pl last"), [0, 0], [INF, 20]),
        (SCENARIOS.format(" FR bnd last 0").replace("RIOS", "RIOS MULTIPLY"), [-INF, 0], [INF, 20]),
        (SCENARIOS.format(" last bnd 7"), [0, 0], [7, 20]),
        ("INDEP\n PL bnd last three 0.5\n UP bnd last 7 three 0.5\n", [0, 0], [INF, 7]),
        ("INDEP\n PL bnd last 0 0.5\n last bnd 7 0.5\n", [0, 0], [INF, 7]),
        (
            "BLOCKS\n BL b three 0.5\n LO bnd last 1\n BL b three 0.5\n MI bnd last\n",
            [1, -INF],
            [20, 20],
        ),
    ],
)
def test_each_type_of_bound_in_each_section(program, sections, lower, upper):
    model = program(sections)
    assert (model.col_lower[-2:].tolist(), model.col_upper[-2:].tolist()) == (lower, upper)


def test_a_record_without_a_type_has_that_of_the_cores_bound(program, refusal):
    sections = SCENARIOS.format(" last bnd 7")
    model = program(sections, core=CORE.replace(" UP bnd", " LO bnd"))
    assert (model.col_lower[-2:].tolist(), model.col_upper[-2:].tolist()) == ([7, 20], [INF, INF])
    assert "is MI, which has no value" in refusal(sections, core=CORE.replace(" UP bnd", " MI bnd"))


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        (INDEP.replace("0.75", "0.075"), "line 3: the probabilities of the right-hand side"),
        (SCENARIOS.format("").replace("0.5", "0.4"), "sum to 0.8, not to 1"),
        (INDEP.replace("0.75", "0.742") + " rhs late 6 three 0.992\n", "scenarios' probabilities"),
        (INDEP + "ENDATA\n rhs late 7 three 1\n", "line 6: 'rhs late 7 three 1' comes after"),
        (INDEP + "ENDATA\nINDEP DISCRETE\n", "line 6: 'INDEP DISCRETE' comes after"),
        (INDEP.replace("two", "PERIOD2"), "no period 'PERIOD2'"),
        ("INDEP NORMAL\n MI bnd last three 1\n", "no value to draw"),
    ],
)
def test_what_would_be_another_program_is_refused(refusal, sections, words):
    assert words in refusal(sections)


def test_a_right_hand_side_of_a_set_that_is_not_read_is_refused(refusal):
    core = CORE.replace("RANGES", "    RHS       late      9\nRANGES")
    assert "'RHS' is not read" in refusal(INDEP.replace("rhs", "RHS"), core=core)
