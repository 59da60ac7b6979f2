"""The factor of K_r on a cluster. Workers factor their subtrees, and the driver factors the top.

A solve goes forward on the workers, through the top, and back on the workers: two round trips.
The diagonals of a factorization travel with its first right-hand sides.
"""

from collections.abc import Callable, Sequence
from functools import partial

from pdq._cluster.cutting.forecast import TEN_GIGABIT, Forecast
from pdq._cluster.cutting.pieces import Factoring, PieceAssembly
from pdq._cluster.cutting.placement import Placement
from pdq._cluster.exchange import Call, Losses
from pdq._cluster.roster import Worker
from pdq._cluster.shares import Link, Share, Shares
from pdq._core import Floats
from pdq._kkt.reduced import Costs, ReducedDiagonals
from pdq._ldl.supernodal.partial import Complement, Top
from pdq._runtime import Runtime

# Losses in a row, with no step completed between them. The share itself is then the likely cause.
MOST_LOSSES = 4


class ClusterFactor:
    name = "cluster"
    solves_ahead = True

    def __init__(
        self,
        placement: Placement,
        workers: list[Worker],
        link: Link,
        runtime: Runtime,
        make_room: Callable[["ClusterFactor"], None],
    ) -> None:
        """`make_room` is called before each use, since the workers hold one factor at a time."""
        self._link, self._make_room, cutter = link, make_room, placement.cutter
        self.nonzeros, self._top_part = placement.analysis.nonzeros, placement.forecast.top
        piece, self._places = cutter.top()
        self._assembly = assembly = PieceAssembly(piece, runtime)
        self._top = top = Top(assembly.matrix, assembly.signs, piece.elimination, runtime)
        piece_of = partial(cutter.share, top=top, top_places=self._places)
        self._shares = Shares(link, cutter.frontier, placement.sizes, piece_of)
        self._top_is_factored, self._replaced = False, 0
        workers, threads = workers[: placement.cut.shares], runtime.team.size
        wall = placement.forecast.costs([each.threads for each in workers], threads, TEN_GIGABIT)
        # The caller weighs these against its own work, as if that were done on one thread.
        self.costs = Costs(*(threads * seconds for seconds in wall))
        try:
            self._shares.load(list(zip(workers, placement.cut.lots, strict=True)))
        except Losses as losses:
            self._shares.lose(losses)

    def factor(
        self,
        diagonals: ReducedDiagonals,
        pivot_shift: float,
        is_single: bool,
        vectors: Sequence[Floats] = (),
    ) -> int:
        H, _, G = diagonals
        is_uniform = len(G) > 0 and G.min() == G.max()
        self._factoring = Factoring(H, float(G[0]) if is_uniform else G, pivot_shift, is_single)
        self._top_is_factored = False
        for share in self._shares.held:
            share.is_factored = False
        self._despite_losses(vectors)
        return self._replaced

    def solve(self, vector: Floats) -> None:
        self._despite_losses([vector])

    def leave_workers(self) -> None:
        """If it is used again, its shares are sent anew."""
        self._shares.drop()

    def _despite_losses(self, vectors: Sequence[Floats]) -> None:
        self._make_room(self)
        for _ in range(MOST_LOSSES):
            try:
                if not self._shares.are_complete:
                    # New shares round differently, and the top must agree with them.
                    self._top_is_factored = False
                    self._shares.complete()
                return self._solve(vectors)
            except Losses as losses:
                self._shares.lose(losses)
                last = losses.workers[0].address
        raise ConnectionError(
            f"workers were lost {MOST_LOSSES} times in one step, the last at {last}; "
            "their logs may say why, and the likeliest cause is a lack of memory"
        )

    def _solve(self, vectors: Sequence[Floats]) -> None:
        """Factor whatever needs it first. `vectors` change only once nothing can be lost."""
        shares, begun = self._shares.held, self._begin(vectors)
        tops = [self._places.part_of(vector) for vector in vectors]
        joined = [share for share in shares if share.part.boundary] if vectors else []
        for slot, top in enumerate(tops):
            for share in joined:
                top[share.boundary.members] += begun[share][slot]
            self._top.solve(top)
        calls = (s.call("end", [top[s.boundary.members] for top in tops]) for s in joined)
        begun |= {joined[k]: parts for k, parts in self._link.exchange(calls)}
        for slot, (vector, top) in enumerate(zip(vectors, tops, strict=True)):
            self._places.put(top, vector)
            for share in shares:
                share.places.put(begun[share][slot], vector)

    def _begin(self, vectors: Sequence[Floats]) -> dict[Share, list[Floats]]:
        shares, is_factoring = self._shares.held, not self._top_is_factored
        waves: list[list[int]] = [[]]
        if is_factoring:
            waves = Forecast(self._top_part, [share.part for share in shares]).waves()
        exchange = self._link.exchange(
            self._beginning(share, vectors, k in waves[0]) for k, share in enumerate(shares)
        )
        if is_factoring:
            *_, pivot_shift, is_single = self._factoring
            self._top.clear(is_single)
            values = self._assembly.values(self._places.factoring(self._factoring))
        begun, replaced = {}, 0
        for k, reply in exchange:
            shares[k].is_factored, begun[shares[k]] = True, reply.vectors
            replaced += reply.replaced
            self._add(shares[k], reply.complement)
        for wave in waves[1:]:
            for k, complement in self._link.exchange(shares[k].call("complement") for k in wave):
                self._add(shares[wave[k]], complement)
        if is_factoring:
            self._replaced = replaced + self._top.factor(values, pivot_shift, is_single)
            self._top_is_factored = True
        return begun

    def _beginning(self, share: Share, vectors: Sequence[Floats], with_complement: bool) -> Call:
        factoring = None if share.is_factored else share.places.factoring(self._factoring)
        parts = [share.places.part_of(vector) for vector in vectors]
        return share.call("begin", factoring, parts, with_complement)

    def _add(self, share: Share, complement: Complement | None) -> None:
        if complement is not None:
            assert share.layout is not None
            self._top.add(share.boundary.positions, share.layout, complement)
