"""Names the numbers in a model that stand far outside the rest, which is what makes it hard."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from pdq._core import Floats, label
from pdq._model import Model
from pdq._report.statistics import coefficient_ranges

# Numbers fall into groups, which are parted by this many powers of ten with nothing in them.
EMPTY_DECADES = 4
# The main group is the largest that reaches into these powers of ten, or else the largest.
ORDINARY_DECADES = (-4, 6)
MOST_NAMED = 3


@dataclass(frozen=True)
class Entry:
    place: str
    value: float


@dataclass(frozen=True)
class Outliers:
    """The `count` numbers of one `part` that lie far "above" or "below" its main group.

    `usual` is that group's range of magnitudes. `farthest` names the first few.
    """

    part: str
    side: str
    count: int
    usual: tuple[float, float]
    farthest: tuple[Entry, ...]

    def __str__(self) -> str:
        named = [f"{entry.value:.3g} ({entry.place})" for entry in self.farthest]
        if more := self.count - len(named):
            named.append(f"and {more:,} more")
        usual = f"{self.usual[0]:.3g} to {self.usual[1]:.3g}"
        return f"far {self.side} the rest of the {self.part} ({usual}): {', '.join(named)}"


def find_outliers(model: Model) -> list[Outliers]:
    bounds = np.concatenate((model.row_lower, model.row_upper, model.col_lower, model.col_upper))
    rows, columns = model.A.shape
    # An equation or a fixed column has one number, not two.
    bounds[rows : 2 * rows][model.row_lower == model.row_upper] = 0
    bounds[2 * rows + columns :][model.col_lower == model.col_upper] = 0
    squares = np.empty(0) if model.Q is None else model.Q.diagonal()
    return [
        *_outliers("matrix", model.A.data, partial(_matrix_place, model)),
        *_outliers("objective", model.c, partial(_label, "column", model.col_names)),
        *_outliers("diagonal of Q", squares, partial(_label, "column", model.col_names)),
        *_outliers("bounds", bounds, partial(_bound_place, model)),
    ]


def log_lines(model: Model) -> list[str]:
    return [f"Magnitudes: {_ranges(model)}", *(f"  {each}" for each in find_outliers(model))]


def difficulty(model: Model, is_stuck: bool) -> str:
    """A sentence for a missing answer. If no number stands out, only a stuck solve gets one."""
    if outliers := find_outliers(model):
        return f"These numbers can make a model hard: {'; '.join(map(str, outliers))}"
    if is_stuck:
        return f"No number stands out ({_ranges(model)}), so rows may be nearly dependent"
    return ""


def _ranges(model: Model) -> str:
    parts = [
        f"{part.replace('_', ' ')} {extremes[0]:.0e} to {extremes[1]:.0e}"
        for part, extremes in coefficient_ranges(model).items()
        if extremes
    ]
    return ", ".join(parts) or "none"


def _outliers(part: str, values: Floats, place: Callable[[int], str]) -> Iterator[Outliers]:
    counted = np.flatnonzero(np.isfinite(values) & (values != 0))
    if not len(counted):
        return
    sizes = np.abs(values[counted])
    decades = np.floor(np.log10(sizes))
    first, last = _main_group(decades)
    usual = sizes[(first <= decades) & (decades <= last)]
    for side, is_outside, key in (
        ("above", decades > last, -sizes),
        ("below", decades < first, sizes),
    ):
        if is_outside.any():
            order = counted[is_outside][np.argsort(key[is_outside], kind="stable")]
            farthest = tuple(Entry(place(int(k)), float(values[k])) for k in order[:MOST_NAMED])
            extremes = float(usual.min()), float(usual.max())
            yield Outliers(part, side, len(order), extremes, farthest)


def _main_group(decades: Floats) -> tuple[int, int]:
    """Its first and last power of ten."""
    least = int(decades.min())
    counts = np.bincount((decades - least).astype(np.intp))
    present = np.flatnonzero(counts)
    groups = np.split(present, np.flatnonzero(np.diff(present) > EMPTY_DECADES) + 1)
    low, high = (decade - least for decade in ORDINARY_DECADES)
    main = max(
        groups, key=lambda group: (group[0] <= high and group[-1] >= low, counts[group].sum())
    )
    return least + int(main[0]), least + int(main[-1])


def _matrix_place(model: Model, k: int) -> str:
    row, column = int(model.A.indices[k]), int(np.searchsorted(model.A.indptr, k, "right")) - 1
    return f"{_label('row', model.row_names, row)}, {_label('column', model.col_names, column)}"


def _bound_place(model: Model, k: int) -> str:
    rows, columns = model.A.shape
    if k < 2 * rows:
        return _label("row", model.row_names, k % rows)
    return _label("column", model.col_names, (k - 2 * rows) % columns)


def _label(kind: str, names: Sequence[str] | None, index: int) -> str:
    return label(kind, index, None if names is None else names[index])
