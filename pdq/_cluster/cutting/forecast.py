"""Predicts what a cut costs: each process's memory and work, the traffic, and the time."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pdq._cluster.cutting.cut import Lot
from pdq._cluster.cutting.pieces import Cutter
from pdq._core import Csc, Floats, Indices
from pdq._kkt.reduced import Costs
from pdq._ldl import BYTES_PER_NONZERO
from pdq._ldl.analysis import SECONDS_PER_FLOP, SOLVE_SHARE, SOLVES, factor_seconds

# The peak memory of a part, beside L: for an entry of the Schur complement or of K_r, a row of K_r,
# and a nonzero and a column of A.
BYTES_PER_COMPLEMENT_ENTRY = 9
BYTES_PER_ENTRY = 34
BYTES_PER_ROW = 150
BYTES_PER_COEFFICIENT = 30
BYTES_PER_COLUMN = 40
# What the driver holds whatever the workers do, fitted to measured solves: for a nonzero, and a row
# or column, of the model and then of its presolved form; and for an entry of K_r.
DRIVER_BYTES = (20, 380, 20, 90, 20)
# The driver asks for no more Schur complements at once than fit in this, or in the top's memory.
WAVE_BYTES = 2**26


class Network(NamedTuple):
    """A round trip takes `latency`, and the driver spends `seconds_per_call` on each worker."""

    latency: float
    seconds_per_call: float
    bytes_per_second: float


# Every byte passes through the driver, so its link and its processor set the rate.
TEN_GIGABIT = Network(latency=1e-3, seconds_per_call=8e-4, bytes_per_second=1.1e9)


class Part(NamedTuple):
    """The sizes of a share, or of the top. `rows` are those of K_r that it eliminates."""

    rows: float
    nonzeros: float
    flops: float
    entries: float
    coefficients: float
    columns: float
    boundary: int = 0
    complement_entries: int = 0

    @property
    def seconds(self) -> float:
        """Of a factorization and its solves, on one thread."""
        return factor_seconds(self.rows, self.nonzeros, self.flops)

    @property
    def solve_seconds(self) -> float:
        return SOLVE_SHARE * factor_seconds(self.rows, self.nonzeros, 0)

    @property
    def held(self) -> float:
        """Entries of L, and of the Schur complement."""
        return self.nonzeros + self.complement_entries

    @property
    def complement_bytes(self) -> int:
        return 8 * (self.complement_entries + self.boundary)

    @property
    def memory(self) -> float:
        return (
            BYTES_PER_NONZERO["supernodal"] * self.nonzeros
            + BYTES_PER_COMPLEMENT_ENTRY * self.complement_entries
            + BYTES_PER_ENTRY * self.entries
            + BYTES_PER_ROW * (self.rows + self.boundary)
            + BYTES_PER_COEFFICIENT * self.coefficients
            + BYTES_PER_COLUMN * self.columns
        )


class Sizes:
    """Of each subtree, and last of the top."""

    def __init__(self, A: Csc, cutter: Cutter) -> None:
        self._frontier = frontier = cutter.frontier
        analysis, parts = frontier.analysis, len(frontier.roots) + 1

        def sums(label: Indices, weights: Floats | Indices | None = None) -> Floats:
            return np.roll(np.bincount(label + 1, weights, parts), -1).astype(float)

        label, by_position = frontier.label, frontier.label[analysis.order]
        # An entry between a subtree and the top is the subtree's. One within it is met twice.
        degrees, crossing = sums(label, np.diff(frontier.graph.start)), frontier.meetings.edges
        entries = (degrees + crossing) / 2
        entries[-1] = crossing[-1] / 2
        self._table = np.array(
            [
                rows := sums(label),
                sums(by_position, analysis.count),
                sums(by_position, np.square(analysis.count, dtype=float)),
                entries + rows,
                sums(label[: A.rows], A.transposed().lengths()),
                sums(cutter.column_label),
            ]
        )

    def of_top(self) -> Part:
        return Part(*self._table[:, -1].tolist())

    def of_share(self, lot: Lot) -> Part:
        subtrees, boundary = lot
        entries = self._frontier.complement_entries(boundary)
        return Part._make([*self._table[:, subtrees].sum(axis=1).tolist(), len(boundary), entries])


@dataclass(frozen=True)
class Forecast:
    """Figures for an iteration are for a factorization in double precision."""

    top: Part
    shares: list[Part]

    @property
    def nonzeros(self) -> float:
        return self.top.nonzeros + sum(share.nonzeros for share in self.shares)

    @property
    def top_share(self) -> float:
        """Of the work."""
        return self.top.seconds / (self.top.seconds + sum(share.seconds for share in self.shares))

    @property
    def largest_share(self) -> float:
        """Of L, the most that one process holds."""
        return max(part.held for part in (self.top, *self.shares)) / self.nonzeros

    def waves(self) -> list[list[int]]:
        """The shares whose Schur complements come together. The first come unasked."""
        waves, held = [list[int]()], 0
        for number, share in enumerate(self.shares):
            held += share.complement_bytes
            if waves[-1] and held > max(WAVE_BYTES, self.top.memory):
                waves, held = [*waves, []], share.complement_bytes
            waves[-1].append(number)
        return waves

    @property
    def driver_memory(self) -> float:
        """For the top, the Schur complements and the vectors that travel."""
        wave = max(sum(self.shares[k].complement_bytes for k in wave) for wave in self.waves())
        return self.top.memory + wave + self.solve_bytes + self._diagonal_bytes

    @property
    def _diagonal_bytes(self) -> float:
        return 8 * sum(share.columns for share in self.shares)

    @property
    def factor_bytes(self) -> float:
        return self._diagonal_bytes + sum(share.complement_bytes for share in self.shares)

    @property
    def solve_bytes(self) -> float:
        return 16 * sum(share.rows + 2 * share.boundary for share in self.shares)

    def traffic(self, solves: float = SOLVES) -> float:
        return self.factor_bytes + solves * self.solve_bytes

    def round_trips(self, solves: float = SOLVES) -> float:
        """The diagonals go with the first right-hand side."""
        return solves * self._trips_per_solve + len(self.waves()) - 1

    @property
    def _trips_per_solve(self) -> int:
        return 1 + any(share.boundary for share in self.shares) if self.shares else 0

    def costs(self, threads: list[int], driver_threads: int, network: Network) -> Costs:
        """In seconds of wall time, for workers with so many threads."""
        parts = np.array(
            [
                (each.seconds - SOLVES * each.solve_seconds, each.flops, each.solve_seconds)
                for each in (self.top, *self.shares)
            ]
        ) / np.array([[driver_threads], *([count] for count in threads)])
        factor, flops, solve = (parts[0] + parts[1:].max(axis=0, initial=0)).tolist()
        trip = network.latency + network.seconds_per_call * len(self.shares)
        later_waves = self.round_trips(solves=0)
        factor += self.factor_bytes / network.bytes_per_second + network.latency * later_waves
        solve += self.solve_bytes / network.bytes_per_second + trip * self._trips_per_solve
        return Costs(factor, SECONDS_PER_FLOP * flops, solve)


def driver_bytes(given: Csc, solved: Csc, forecast: Forecast) -> float:
    """The driver's peak, with the model's A and the one that the barrier works on."""
    sizes = [size for A in (given, solved) for size in (A.nonzeros, A.rows + A.columns)]
    entries = sum(part.entries for part in (forecast.top, *forecast.shares))
    return float(np.dot(DRIVER_BYTES, [*sizes, entries])) + forecast.driver_memory
