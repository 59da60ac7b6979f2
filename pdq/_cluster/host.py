"""What runs on a worker: a Dask actor that keeps shares of the factor, for one solve."""

import asyncio
import math
import socket
import traceback
import weakref
from collections.abc import Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np

from pdq._cluster.cutting.pieces import Factoring, Piece, PieceAssembly
from pdq._cluster.messages import Envelope, opened, sealed
from pdq._core import Floats
from pdq._ldl.supernodal.partial import Branch, Complement, Layout
from pdq._runtime import Runtime, Stopper, Team, serial_blas
from pdq._runtime.cores import reachable_cores
from pdq._runtime.memory import machine_bytes, process_bytes

RELEASE_POLL_SECONDS = 0.003


class Offer(NamedTuple):
    """What a worker has to give. Those on one `machine` share its `machine_bytes`."""

    threads: int
    own_bytes: float
    machine: str
    machine_bytes: float


class Begun(NamedTuple):
    """For a share with a boundary, `vectors` add to its right-hand sides. Otherwise they solve."""

    replaced: int
    complement: Complement | None
    vectors: list[Floats]


def offer(dask_worker: Any) -> Offer:
    """Dask ends a worker near its memory limit, and a paused one starts nothing new."""
    import dask
    import psutil

    limit = dask_worker.memory_manager.memory_limit or math.inf
    limit *= dask.config.get("distributed.worker.memory.terminate") or 1.0
    room = min(process_bytes(), limit - psutil.Process().memory_info().rss)
    room = 0.0 if dask_worker.status.name == "paused" else max(room, 0.0)
    threads = min(dask_worker.state.nthreads, reachable_cores())
    return Offer(threads, room, socket.gethostname(), machine_bytes())


async def released(keys: Sequence[str], dask_worker: Any) -> None:
    """Return once the worker has forgotten these tasks."""
    while any(key in dask_worker.state.tasks for key in keys):
        await asyncio.sleep(RELEASE_POLL_SECONDS)


class UnknownShare(Exception):
    pass


class _Shares(dict[int, "_Share"]):
    def __missing__(self, number: int) -> NoReturn:
        raise UnknownShare


class _Share:
    def __init__(self, piece: Piece, runtime: Runtime) -> None:
        self._assembly = assembly = PieceAssembly(piece, runtime)
        self.branch = Branch(assembly.matrix, assembly.signs, piece.elimination, runtime)
        self.has_boundary, self.replaced = piece.elimination.kept > 0, 0

    def factor(self, factoring: Factoring) -> None:
        values = self._assembly.values(factoring)
        self.replaced = self.branch.factor(values, factoring.pivot_shift, factoring.is_single)


class Host:
    """Dask lets it `serve` one request at a time. Shares are known by their numbers."""

    def __init__(self, threads: int) -> None:
        self._runtime, self._shares = Runtime(Team(threads), Stopper()), _Shares()
        # If the driver is killed, Dask drops the actor without a word.
        weakref.finalize(self, self._runtime.team.dismiss)

    def serve(self, request: Envelope) -> Envelope:
        """Call a method. Its exception is returned, since Dask would keep its frames alive."""
        try:
            method, *arguments = opened(request)
            with serial_blas(), np.errstate(all="ignore"):
                return sealed(getattr(self, method)(*arguments))
        except Exception as error:
            error.add_note(f"On the worker:\n{traceback.format_exc()}")
            return sealed(error.with_traceback(None))

    def load(self, number: int, piece: Piece) -> Layout:
        self._runtime.stopper.check()
        self._runtime.team.start()
        self._shares[number] = share = _Share(piece, self._runtime)
        return share.branch.layout()

    def begin(
        self, number: int, factoring: Factoring | None, vectors: list[Floats], with_complement: bool
    ) -> Begun:
        """Factor if asked, and take each vector as far as can be done without the top."""
        share = self._shares[number]
        if factoring is not None:
            share.factor(factoring)
        sums = share.branch.forward(vectors)
        if not share.has_boundary:
            return Begun(share.replaced, None, share.branch.backward(sums))
        return Begun(share.replaced, share.branch.complement() if with_complement else None, sums)

    def complement(self, number: int) -> Complement:
        return self._shares[number].branch.complement()

    def end(self, number: int, boundaries: list[Floats]) -> list[Floats]:
        return self._shares[number].branch.backward(boundaries)

    def drop_shares(self) -> None:
        self._shares.clear()

    async def stop(self) -> None:
        """Dask runs a coroutine at once, so this can end a factorization that is under way."""
        self._runtime.stopper.stop()
