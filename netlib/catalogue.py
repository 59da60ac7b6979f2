"""Sizes, optima, sources and checksums of the Netlib models, loaded from catalogue.csv."""

import csv
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Source:
    """A GitHub repository at one commit, and how it names a model's file."""

    repository: str
    commit: str
    path_pattern: str


SOURCES = {
    "coin-or": Source(
        "coin-or-tools/Data-Netlib", "f1cc423067407d55d579c9c35fb01edf860dbc24", "{}.mps.gz"
    ),
    "skyliu": Source(
        "SkyLiu0/netlib", "058e9db93b79b5dcd0cce280aac2ae60ab9161eb", "feasible/{}.mps"
    ),
}
CREDITS = {
    "koch": 'T. Koch, "The final NETLIB-LP results" (2004)',
    "readme": "the Netlib readme",
    "highs": "the simplex solver of HiGHS",
}


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One model.

    The sizes leave out the objective row. `optimum` includes the objective's constant, so e226's
    is Koch's value plus 7.113. `sha256` is of the file as its source stores it.
    """

    name: str
    rows: int
    columns: int
    nonzeros: int
    optimum: float
    credit: str
    source: Source
    sha256: str

    @property
    def remote_path(self) -> str:
        path = self.source.path_pattern.format(self.name)
        return f"{self.source.repository}/{self.source.commit}/{path}"

    @property
    def file_name(self) -> str:
        return self.remote_path.rpartition("/")[2]


def _entry(row: dict[str, str]) -> Entry:
    return Entry(
        name=row["name"],
        rows=int(row["rows"]),
        columns=int(row["columns"]),
        nonzeros=int(row["nonzeros"]),
        optimum=float(row["optimum"]),
        credit=CREDITS[row["credit"]],
        source=SOURCES[row["source"]],
        sha256=row["sha256"],
    )


_LINES = Path(__file__).with_name("catalogue.csv").read_text(encoding="ascii").splitlines()
CATALOGUE = {row["name"]: _entry(row) for row in csv.DictReader(_LINES)}
