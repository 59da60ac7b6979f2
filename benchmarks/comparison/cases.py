"""Finds models, and their known answers in the expected.csv beside them."""

import csv
import os
import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import click

import pdq
from benchmarks.comparison.measure import CHECKOUT
from benchmarks.comparison.sources import Smps, Source

DATA = Path(os.environ.get("PDQ_DATA") or CHECKOUT.parent / "shared" / "data")
_MODEL_SUFFIX = re.compile(r"\.[mq]ps(\.(gz|bz2|xz))?$", re.IGNORECASE)


@dataclass(frozen=True)
class Case:
    """A model. `status` is None when its answer is not known. With `smps`, `path` is its stoch."""

    path: Path
    status: str | None = None
    objective: float | None = None
    smps: Smps | None = None

    @property
    def name(self) -> str:
        if self.smps is None:
            return _MODEL_SUFFIX.sub("", self.path.name)
        core, stoch = Path(self.smps.core or "").stem, self.path.stem
        # One stoch file may serve several cores.
        return stoch if stoch.startswith(core) else f"{core}+{stoch}"

    @property
    def source(self) -> Source:
        return self.smps or self.path


def read_quietly(path: Path | str) -> pdq.Model:
    """What the reader says of a public model would only break up a table."""
    with warnings.catch_warnings(action="ignore", category=pdq.ReadWarning):
        return pdq.read(path, relax_integers=True)


def find_cases(place: Path) -> list[Case]:
    """The model at `place`, or every MPS file below it that a solver ought to accept."""
    if place.is_file():
        return [_case(place, place.parent)]
    paths = sorted(path for path in place.rglob("*") if _MODEL_SUFFIX.search(path.name))
    cases = [_case(path, place) for path in paths]
    return [case for case in cases if case.status != "refused"]


def find_stochastic_cases(place: Path) -> list[Case]:
    """Those at or below `place` that have an answer in an expected.csv with a column `stoch`."""
    place = place.resolve()
    return [
        Case(folder / row["stoch"], row["status"], float(row["objective"]), _smps(folder, row))
        for folder in (place, *place.parents[:2])
        for row in _table(folder)
        if row.get("stoch") and row["objective"] and (folder / row["stoch"]).is_relative_to(place)
    ]


def cases_in(place: Path, with_stochastic: bool = False) -> list[Case]:
    def found(top: Path) -> list[Case]:
        return (find_stochastic_cases(top) if with_stochastic else []) or find_cases(top)

    # The data folder is the second choice even when the place exists: netlib/ here holds code.
    cases = found(place) or found(DATA / place)
    if not cases:
        raise click.UsageError(f"no MPS model in {place}, here or under $PDQ_DATA")
    return cases


def find_model(folder: Path, name: str) -> Path:
    for case in find_cases(folder):
        if case.name == name:
            return case.path
    raise click.ClickException(f"{folder} has no model {name}: name its folder, or set PDQ_DATA")


def _case(path: Path, top: Path) -> Case:
    for folder in (path.parent, top):
        row = _expected(folder).get(path.relative_to(folder).as_posix())
        if row and row["status"]:
            return Case(path, row["status"], float(row["objective"]) if row["objective"] else None)
    return Case(path)


def _smps(folder: Path, row: dict[str, str]) -> Smps:
    stoch, core, time = (str(folder / row[key]) for key in ("stoch", "core", "time"))
    return Smps(stoch, core, time, maximize=row["sense"] == "max")


def _expected(folder: Path) -> dict[str, dict[str, str]]:
    return {row["file"]: row for row in _table(folder) if "file" in row}


def _table(folder: Path) -> list[dict[str, str]]:
    table = folder / "expected.csv"
    if not table.exists():
        return []
    with table.open(newline="", encoding="utf-8") as lines:
        return list(csv.DictReader(lines))
