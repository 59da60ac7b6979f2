"""The runner's table and its closing ratios."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

import numpy as np

from benchmarks.comparison.measure import Run
from benchmarks.comparison.verdicts import Verdict
from benchmarks.plots import panels

BARRIERS = ("highs-ipx", "highs-hipo")
BETTER_BARRIER = "the better of IPX and HiPO"
# In a shorter solve, the time is mostly that of getting started.
BRIEF_SECONDS = 0.01
_NAME_WIDTH = 21
_SOLVER_WIDTH = 40


@dataclass(frozen=True)
class Comparison:
    """One model's runs and verdicts, by solver."""

    name: str
    runs: dict[str, Run]
    verdicts: dict[str, Verdict]

    def charged_seconds(self, solver: str, time_limit: float) -> float:
        """The solve's time; a failure costs the whole limit, however quickly it came."""
        seconds = self.runs[solver].seconds
        return seconds if seconds and self.verdicts[solver].solved else time_limit

    def with_better_barrier(self, time_limit: float) -> "Comparison":
        best = min(BARRIERS, key=lambda solver: self.charged_seconds(solver, time_limit))
        return Comparison(
            self.name,
            self.runs | {BETTER_BARRIER: self.runs[best]},
            self.verdicts | {BETTER_BARRIER: self.verdicts[best]},
        )


def header(solvers: list[str]) -> str:
    titles = _cells("seconds", "iter", "MB", "")
    names = [f"  {solver}" for solver in solvers]
    return f"{_line('', names)}\n{_line('model', [titles] * len(solvers))}"


def row(comparison: Comparison) -> str:
    cells = [_run_cells(run, comparison.verdicts[name]) for name, run in comparison.runs.items()]
    times = next(iter(comparison.runs.values())).times
    phases = " ".join(f"{phase} {times[phase]:.3f}" for phase in times if phase != "total")
    return _line(comparison.name, [*cells, phases])


def summary(comparisons: list[Comparison], solvers: list[str], time_limit: float) -> str:
    """Each solver's verdicts, then each peer's time as a multiple of the first solver's."""
    lines = []
    for solver in solvers:
        counts = Counter(comparison.verdicts[solver] for comparison in comparisons)
        tally = ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])
        lines.append(f"{solver}: {tally}")
    base, *peers = solvers
    if set(BARRIERS) <= set(peers):
        comparisons = [each.with_better_barrier(time_limit) for each in comparisons]
        peers.append(BETTER_BARRIER)
    for peer in peers:
        both = [c for c in comparisons if c.verdicts[base].solved and c.verdicts[peer].solved]
        slow = [c for c in both if c.charged_seconds(peer, time_limit) >= BRIEF_SECONDS]
        lines.append(f"time of {peer} / time of {base}, geometric mean:")
        for group, label in (
            (both, f"on the {len(both)} that both solved"),
            (slow, f"on the {len(slow)} of those that took the peer {BRIEF_SECONDS:g} s or more"),
            (comparisons, f"on all {len(comparisons)}, a failure counting as {time_limit:g} s"),
        ):
            if group:
                lines.append(f"  {time_ratio(group, peer, base, time_limit):.2f} {label}")
    return "\n".join(lines)


def time_ratio(comparisons: list[Comparison], peer: str, base: str, time_limit: float) -> float:
    return geometric_mean(
        comparison.charged_seconds(peer, time_limit) / comparison.charged_seconds(base, time_limit)
        for comparison in comparisons
    )


def plot_profile(comparisons: list[Comparison], solvers: list[str], path: Path) -> None:
    """Dolan and Moré's profile: the share of models solved within a factor of the best time."""
    times = np.array([[c.charged_seconds(name, np.inf) for c in comparisons] for name in solvers])
    factors = np.geomspace(1, 64, 400)
    with panels(path, 1, 6) as (axes,):
        for name, own in zip(solvers, times, strict=True):
            is_within = np.isfinite(own) & (own <= np.outer(factors, times.min(axis=0)))
            axes.semilogx(factors, is_within.mean(axis=1), label=name, drawstyle="steps-post")
        axes.set_xticks(2 ** np.arange(7), [str(2**k) for k in range(7)])
        axes.set(xlabel="time over the fastest solver's", ylim=(0, 1.02), xlim=(1, 64))
        axes.set_ylabel(f"share of {len(comparisons)} models solved correctly")
        axes.legend(loc="lower right")


def _run_cells(run: Run, verdict: Verdict) -> str:
    remarks = {Verdict.CORRECT: "", Verdict.UNFINISHED: run.status}
    if run.status == "optimal":
        remarks[Verdict.UNFINISHED] = "too late"
    remark = remarks.get(verdict, verdict)
    if run.seconds is None:
        return _cells("-", "-", "-", remark)
    return _cells(f"{run.seconds:.3f}", str(run.iterations), f"{run.megabytes:.0f}", remark)


def _cells(seconds: str, iterations: str, megabytes: str, remark: str) -> str:
    return f"{seconds:>9} {iterations:>5} {megabytes:>5} {remark}"


def _line(name: str, cells: list[str]) -> str:
    padded = [name.ljust(_NAME_WIDTH), *(cell.ljust(_SOLVER_WIDTH) for cell in cells)]
    return " ".join(padded).rstrip()
