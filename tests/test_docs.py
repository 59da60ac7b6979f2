import re
import shutil
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
from click.testing import CliRunner

import pdq
from pdq._cli import main
from pdq._driver import recovery

CHECKOUT = Path(__file__).parents[1]
PAGES = [
    CHECKOUT / "README.md",
    CHECKOUT / "CHANGELOG.md",
    *sorted((CHECKOUT / "docs").glob("*.md")),
]
EXAMPLES = [
    pytest.param(code, id=f"{page.stem}-{number}")
    for page in PAGES
    for number, code in enumerate(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S))
]


@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::PendingDeprecationWarning")
@pytest.mark.parametrize("code", EXAMPLES)
def test_each_example_runs(code, tmp_path, monkeypatch):
    shutil.copytree(CHECKOUT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    exec(code, {"__name__": "__main__"})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_each_link_leads_somewhere(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_a_solve_imports_no_modelling_tool():
    code = "import pdq, sys; pdq.linprog([1]); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "pdq" in loaded.split()
    assert not {"cvxpy", "pulp", "pyomo", "linopy", "optlang", "pysmps", "matplotlib"} & set(
        loaded.split()
    )


def test_the_readme_shows_what_the_commands_give(tmp_path):
    readme, plan = PAGES[0].read_text("utf-8"), tmp_path / "plan.sol"
    example = str(CHECKOUT / "examples" / "dispatch.mps")
    printed = CliRunner().invoke(main, ["solve", example, "--output", str(plan)]).stdout
    shown = re.search(r"```text\n(.*?)```", readme, re.S)[1]
    summary, real = (dict(re.findall(r"(\w+) +(.*)", text)) for text in (shown, printed))
    assert list(summary) == list(real)
    assert [summary[key] for key in ("Status", "Factor")] == [real["Status"], real["Factor"]]
    assert float(summary["Objective"]) == pytest.approx(float(real["Objective"]))
    head = re.search(r"head -4 plan.sol\n(.*?)```", readme, re.S)[1].splitlines()
    for line, written in zip(head[1:], plan.read_text().splitlines()[1:4], strict=True):
        (name, value), (real_name, real_value) = line.rsplit(" ", 1), written.rsplit(" ", 1)
        assert (name, float(value)) == (real_name, pytest.approx(float(real_value)))


def test_every_setting_field_and_flag_is_in_the_manual():
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    settings = {field.name for field in fields(pdq.Settings)}
    names = settings | {field.name for field in fields(pdq.Result)}
    assert [name for name in names if f"`{name}`" not in manual] == []
    options = [each for command in main.commands.values() for each in command.params]
    flags = {each.opts[-1] for each in options if each.name not in settings}
    assert [flag for flag in flags if flag.startswith("--") and flag not in manual] == []


def test_the_manual_names_the_settings_that_are_not_flags():
    flags = {option.name for option in main.commands["solve"].params}
    others = [f"`{field.name}`" for field in fields(pdq.Settings) if field.name not in flags]
    page = (CHECKOUT / "docs" / "command-line.md").read_text("utf-8")
    assert f"but {' and '.join(others)} is a flag" in page


def test_the_manual_lists_every_fallback_and_no_other():
    page = (CHECKOUT / "docs" / "hard-models.md").read_text("utf-8")
    tables = page[page.index("## The runs of a solve") : page.index("## Limits")]
    rows = [*recovery.RUNS, *(each for tried in recovery.REMEDIES.values() for each in tried)]
    listed = set(re.findall(r"^\| (.+?) \|", tables, re.M)) - {"action"}
    assert listed == {row.action for row in rows} - {""}
