"""Reads the records of a stoch file."""

import math
from collections.abc import Callable, Hashable
from typing import IO

import numpy as np

from pdq._core import spelling_hint
from pdq._io.smps import bounds
from pdq._io.smps.core import Core
from pdq._io.smps.data import MODES, REPLACE, Catalogue
from pdq._io.smps.independent import Independent, Source
from pdq._io.smps.laws import LAWS, law_named
from pdq._io.smps.lines import Fields
from pdq._io.smps.probabilities import misses_one, total_notes
from pdq._io.smps.records import Periods, Program
from pdq._io.smps.scenarios import ROOT, Scenario, ScenarioLevels
from pdq._io.text import Note, Reading, Retyping, decode, quoted
from pdq._io.text._number import number_of

_REFUSED = {
    b"CHANCE": "chance constraints",
    b"ICC": "integrated chance constraints",
    b"SIMPLE": "simple-recourse penalties",
    b"ROBUST": "robust penalties",
    b"PLINQUAD": "piecewise linear-quadratic penalties",
    b"NODES": "trees that are listed node by node",
    b"DISTRIB": "separate distributions",
    b"SUB": "distributions that a subroutine supplies",
    b"LINTR": "linear transformations of random variables",
    b"MVNORMAL": "multivariate normal blocks",
}


class StochReader(Reading):
    """`integer_columns` are those that the stoch file makes integer."""

    def __init__(self, core: Core, periods: Periods, source: IO[bytes], retyping: Retyping) -> None:
        self._core, self._periods, self._lines = core, periods, core.lines_of(source, retyping)
        self._catalogue = Catalogue(core, periods, self._lines)
        self._bounds = bounds.BoundRecords(core, self._lines)
        self._stages = {name: stage for stage, name in enumerate(periods.names)}
        self._sources: dict[Hashable, Source] = {}
        self._scenarios = [Scenario("ROOT", ROOT, 0.0, 0)]
        self._scenario_numbers: dict[str, int] = {}
        self._realizations, self._has_title = 0, False
        # What the next values belong to, and the name that a blank field repeats.
        self._owner: int | None = None
        self._last_name: bytes | None = None
        self._mode, self._law = REPLACE, ""
        self.program, self.notes = self._read(), self._lines.notes
        self.integer_columns = [core.col_names[j] for j in sorted(self._bounds.integer_columns)]

    def _read(self) -> Program:
        read_record: Callable[[Fields], None] = self._refuse_record
        for is_header, fields in self._lines:
            if is_header:
                read_record = self._open_section(fields)
            else:
                read_record(fields)
        self._check_end()
        data, listing = self._catalogue.finish()
        sources, scenarios = list(self._sources.values()), self._scenarios[1:]
        independent, levels = Independent(self._catalogue, self._periods, data), None
        self._lines.notes += independent.notes(sources)
        if scenarios:
            total = self._total_probability()
            self._lines.notes += total_notes(0, "the scenarios' probabilities", total)
            tree = ScenarioLevels(self._scenarios, self._catalogue, self._periods, data)
            levels = tree.levels(listing)
        return Program(
            core=self._core.model,
            periods=self._periods,
            data=data,
            sources=() if scenarios else independent.resolved(sources, listing),
            levels=levels,
            scenario_names=tuple(each.name for each in scenarios) or None,
            stated_rows=self._core.stated_rows,
        )

    def _open_section(self, fields: Fields) -> Callable[[Fields], None]:
        keyword, *options = (field.upper() for field in fields)
        if keyword in (b"STOCH", b"NAME"):
            self._has_title = True
            return self._refuse_record
        for word in (keyword, *options):
            if word in _REFUSED:
                raise self._lines.fault(f"{_REFUSED[word]} ({decode(word)}) are not supported")
        readers = {
            b"INDEP": self._read_independent,
            b"BLOCKS": self._read_block,
            b"SCENARIOS": self._read_scenario,
        }
        if keyword not in readers:
            raise self._lines.unexpected(
                "INDEP, BLOCKS, SCENARIOS or ENDATA (records are indented)"
            )
        self._mode, self._law, self._owner, self._last_name = REPLACE, "", None, None
        for word in options:
            if word in MODES:
                self._mode = MODES.index(word)
            elif keyword == b"INDEP" and (law := law_named(decode(word))):
                self._law = law
            elif word != b"DISCRETE":
                laws = ", ".join(("DISCRETE", *(LAWS if keyword == b"INDEP" else ())))
                cause = f"{decode(keyword)} takes {laws}, then REPLACE, ADD or MULTIPLY"
                raise self._lines.fault(f"{cause}, but not {quoted(word)}")
        return readers[keyword]

    def _refuse_record(self, fields: Fields) -> None:
        raise self._lines.unexpected("INDEP, BLOCKS or SCENARIOS, in column 1")

    def _read_independent(self, fields: Fields) -> None:
        lines, catalogue = self._lines, self._catalogue
        expected = "a column or a set, a row, a value, a period and a probability"
        if bound := self._bounds.bound(fields):
            data, rest = catalogue.bound_data(bound), self._from_value_on(bound)
        elif len(fields := self._with_name(fields)) < 4:
            raise lines.unexpected(expected)
        else:
            data, rest = (catalogue.datum(fields[0], fields[1]),), fields[2:]
        if len(rest) not in (2, 3):
            raise lines.unexpected(expected)
        source = self._source(data, None, rest[1:-1])
        if source.law or (self._law and source.owners):
            cause = f"{catalogue.describe(data[0])} has a distribution already"
            raise lines.fault(f"{cause}, from line {source.line}")
        source.data = data
        if self._law:
            source.law, source.mode = self._law, self._mode
            source.parameters = lines.value(rest[0]), lines.value(rest[-1])
            law = LAWS[self._law]
            if not (np.isfinite(source.parameters).all() and law.accepts(*source.parameters)):
                raise lines.fault(f"{self._law} needs {law.parameters}")
        else:
            owner = self._realization(source, rest[-1])
            if bound:
                catalogue.add_bound(owner, bound, self._mode)
            else:
                catalogue.add(owner, data[0], rest[0], self._mode)

    def _from_value_on(self, bound: bounds.Bound) -> Fields:
        """Of an INDEP record. A type such as MI may have a value before the period, or none."""
        rest = bound.rest
        if bound.needs_value:
            return rest
        if self._law:
            raise self._lines.fault(f"this type of bound has no value to draw from {self._law}")
        has_period = len(rest) == 2 and (
            decode(rest[0]) in self._stages or math.isnan(number_of(rest[0]))
        )
        return [b"0", *rest] if has_period or len(rest) == 1 else rest

    def _read_block(self, fields: Fields) -> None:
        if fields[0].upper() != b"BL" or self._core.is_entry(fields):
            return self._read_values(fields, "BL, a block, a period and a probability")
        if len(fields) not in (3, 4):
            raise self._lines.unexpected("BL, a block, a period and a probability")
        name, period = decode(fields[1]), fields[2:-1]
        # Some files use one name for the blocks of all periods.
        key = name, self._stage(period[0]) if period else None
        self._owner = self._realization(self._source(key, name, period), fields[-1])

    def _read_scenario(self, fields: Fields) -> None:
        lines, expected = self._lines, "SC, a scenario, its parent, a probability and a period"
        if fields[0].upper() != b"SC" or self._core.is_entry(fields):
            return self._read_values(fields, expected)
        stages = len(self._stages)
        # SCIP's sixth field is a lower bound on the scenario's cost, which only guides its method.
        if len(fields) == 6 and not math.isnan(number_of(fields[5])):
            fields = fields[:5]
        if len(fields) != 5 and not (len(fields) == 4 and stages == 2):
            raise lines.unexpected(expected)
        if self._sources:
            raise lines.fault("SCENARIOS cannot be mixed with INDEP or BLOCKS")
        if stages == 1:
            raise lines.fault("the time file has one period, so no scenario can branch")
        name, parent_name = decode(fields[1]), decode(fields[2])
        if name in self._scenario_numbers:
            raise lines.fault(f"scenario {quoted(fields[1])} is declared twice")
        parent = self._scenario_numbers.get(parent_name, ROOT)
        if parent == ROOT and parent_name.strip("'\"").upper() != "ROOT":
            raise lines.fault(f"the parent {quoted(fields[2])} is not ROOT or an earlier scenario")
        branch = self._stage(fields[4]) if len(fields) == 5 else 1
        self._owner = self._scenario_numbers[name] = len(self._scenarios)
        self._scenarios.append(Scenario(name, parent, self._probability(fields[3]), branch))

    def _read_values(self, fields: Fields, opener: str) -> None:
        catalogue, owner = self._catalogue, self._owner
        if owner is None:
            raise self._lines.unexpected(opener)
        if bound := self._bounds.bound(fields):
            if len(bound.rest) > 1:
                raise self._lines.unexpected(bounds.EXPECTED)
            if bound.rest and not bound.needs_value:
                self._lines.value(bound.rest[0])
            return catalogue.add_bound(owner, bound, self._mode)
        if len(fields) % 2 == 0:
            fields = self._with_name(fields)
        if len(fields) not in (3, 5):
            raise self._lines.unexpected(
                "a column or a set, then one or two pairs of row and value"
            )
        self._last_name = name = fields[0]
        catalogue.add(owner, catalogue.datum(name, fields[1]), fields[2], self._mode)
        if len(fields) == 5:
            catalogue.add(owner, catalogue.datum(name, fields[3]), fields[4], self._mode)

    def _with_name(self, fields: Fields) -> Fields:
        """In fixed format, a blank name is that of the unnamed set, or else the one before."""
        is_blank = self._lines.lacks_first_name and decode(fields[0]) in self._core.rows
        if is_blank and len(fields) > 1 and not math.isnan(number_of(fields[1])):
            if "RHS" in self._core.sets or self._last_name in (None, b"RHS"):
                return [self._last_name or b"RHS", *fields]
            cause = "the blank name could repeat the one before, or be the core's unnamed RHS set"
            raise self._lines.fault(f"{cause}: write the name, or RHS")
        self._last_name = fields[0]
        return fields

    def _source(self, key: Hashable, block: str | None, period: Fields) -> Source:
        lines, stage = self._lines, self._stage(period[0]) if period else None
        if len(self._scenarios) > 1:
            raise lines.fault("INDEP and BLOCKS cannot be mixed with SCENARIOS")
        source = self._sources.setdefault(key, Source(block, stage, lines.number))
        if source.stage is None:
            source.stage = stage
        if stage not in (None, source.stage):
            raise lines.fault(f"line {source.line} has put this datum in another period")
        return source

    def _realization(self, source: Source, probability: bytes) -> int:
        source.probabilities.append(self._probability(probability))
        source.owners.append(self._realizations)
        self._realizations += 1
        return source.owners[-1]

    def _stage(self, word: bytes) -> int:
        """With two stages only the second can be meant, and PySP has two names for it."""
        is_second = len(self._stages) == 2 and math.isnan(number_of(word))
        if (stage := self._stages.get(decode(word), 1 if is_second else None)) is None:
            hint = spelling_hint(decode(word), self._periods.names)
            raise self._lines.fault(f"the time file has no period {quoted(word)}{hint}")
        return stage

    def _probability(self, word: bytes) -> float:
        if not 0 <= (value := self._lines.value(word)) <= 1:
            raise self._lines.fault(f"the probability {quoted(word)} is not between 0 and 1")
        return value

    def _check_end(self) -> None:
        """A bare list of scenarios has no title or ENDATA. Its total shows that it is whole."""
        lines = self._lines
        if self._has_title or misses_one(self._total_probability()):
            lines.require_end_marker()
        elif not lines.has_end_marker:
            text = "there is no ENDATA, but the scenarios' probabilities sum to 1, so all are read"
            lines.notes.append(Note(lines.number, text))

    def _total_probability(self) -> float:
        return math.fsum(each.probability for each in self._scenarios)
