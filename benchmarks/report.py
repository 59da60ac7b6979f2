"""The runner's table and its closing ratios."""

from collections import Counter
from dataclasses import dataclass
from statistics import geometric_mean

from benchmarks.measure import Run
from benchmarks.verdicts import Verdict

_NAME_WIDTH = 20
_SOLVER_WIDTH = 38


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


def header(solvers: list[str]) -> str:
    titles = _cells("seconds", "iter", "MB", "")
    names = [f"  {solver}" for solver in solvers]
    return f"{_line('', names)}\n{_line('model', [titles] * len(solvers))}"


def row(comparison: Comparison) -> str:
    cells = [_run_cells(run, comparison.verdicts[name]) for name, run in comparison.runs.items()]
    return _line(comparison.name, cells)


def summary(comparisons: list[Comparison], solvers: list[str], time_limit: float) -> str:
    """Each solver's verdicts, then each peer's time as a multiple of the first solver's."""
    lines = []
    for solver in solvers:
        counts = Counter(comparison.verdicts[solver] for comparison in comparisons)
        tally = ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])
        lines.append(f"{solver}: {tally}")
    base, *peers = solvers
    for peer in peers:
        both = [c for c in comparisons if c.verdicts[base].solved and c.verdicts[peer].solved]
        lines.append(f"time of {peer} / time of {base}, geometric mean:")
        for group, label in (
            (both, f"on the {len(both)} that both solved"),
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
    return (name.ljust(_NAME_WIDTH) + "".join(cell.ljust(_SOLVER_WIDTH) for cell in cells)).rstrip()
