"""The pictures of `--plot`. Matplotlib is an extra, imported only here."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import PurePath
from typing import Any

import numpy as np

from pdq._cli import terminal
from pdq._cli.stochastic import distribution
from pdq._core import InputError
from pdq._io.text.atomic import replacing
from pdq._report.partitions import Pattern, Prediction
from pdq._result import Iteration, Result, Scenarios

FORMATS = ("png", "svg", "pdf")
COST_BINS = 50
MOST_STEPS = 2000


def plot_format(path: str) -> str:
    """Raises InputError unless a picture can be drawn under this name."""
    suffix = PurePath(path).suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(f"{path}: a plot's name must end in .{', .'.join(FORMATS)}")
    if find_spec("matplotlib") is None:
        raise InputError("--plot needs matplotlib: install it, or pdq's `plot` extra")
    return suffix


def plot_convergence(
    path: str, name: str, history: Sequence[Iteration], result: Result, tolerance: float
) -> None:
    title = f"{name}: {result.status}, {result.iterations} iterations"
    with _figure(path, title, 8, 6 if result.scenarios is None else 10) as figure:
        if result.scenarios is not None:
            above, figure = figure.subfigures(2, 1, height_ratios=(2, 3))
            _draw_costs(above.subplots(), result.scenarios)
        errors, levels = figure.subplots(2, 1, sharex=True, height_ratios=(3, 1))
        numbers = [iteration.number for iteration in history]
        for axes, labels in (
            (errors, {"primal_residual": "primal residual", "dual_residual": "dual residual"}),
            (errors, {"gap": "gap", "mu": "μ"}),
            (levels, {"gamma": "γ", "delta": "δ"}),
        ):
            for field, label in labels.items():
                values = [getattr(iteration, field) or float("nan") for iteration in history]
                axes.plot(numbers, values, ".-", label=label)
        errors.axhline(tolerance, color="grey", linestyle="--", label="tolerance")
        for k, fallback in enumerate(result.fallbacks):
            for axes, name in ((errors, "" if k else "fallback"), (levels, "")):
                axes.axvline(fallback.iteration, color="k", linestyle=":", label=name)
        errors.set(yscale="log", ylabel="on the scaled model")
        levels.set(yscale="log", ylabel="regularization", xlabel="iteration", ylim=(3e-9, None))
        levels.xaxis.get_major_locator().set_params(integer=True)
        for axes in (errors, levels):
            axes.grid(alpha=0.25)
            axes.legend(loc="upper left", bbox_to_anchor=(1, 1))


def plot_costs(path: str, title: str, scenarios: Scenarios) -> None:
    with _figure(path, title, 8, 4.5) as figure:
        _draw_costs(figure.subplots(), scenarios)


def _draw_costs(axes: Any, scenarios: Scenarios) -> None:
    costs, shares = distribution(scenarios)
    costs, shares = costs[np.isfinite(costs)], shares[np.isfinite(costs)]
    if not len(costs):
        return
    # Costs that differ only by the solver's errors belong in one bar.
    mean, margin = shares @ costs, 1e-6 * max(abs(costs[0]), abs(costs[-1])) or 1.0
    ends = costs[0] - margin, costs[-1] + margin
    masses, edges = np.histogram(costs, COST_BINS, ends, weights=shares)
    axes.stairs(masses, edges, fill=True, alpha=0.6, label="probability")
    axes.axvline(mean, color="k", linestyle="--", label=f"mean {mean:.8g}")
    kind = "sampled scenario" if scenarios.is_sample else "scenario"
    counted = terminal.counted(len(scenarios.costs), kind)
    axes.set(xlabel=f"cost, in {counted}", ylabel="probability")
    cumulative = axes.twinx()
    steps = np.unique(np.linspace(0, len(costs) - 1, MOST_STEPS).astype(int))
    corners = np.append(costs[0], costs[steps]), np.append(0, np.cumsum(shares)[steps])
    cumulative.step(*corners, "C1", where="post", label="cumulative")
    cumulative.set(ylim=(0, 1.02), ylabel="probability of no greater cost")
    handles = [each for side in (axes, cumulative) for each in side.get_legend_handles_labels()[0]]
    axes.legend(
        handles=handles, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False
    )


def plot_structure(
    path: str, name: str, patterns: Sequence[Pattern], predictions: Sequence[Prediction]
) -> None:
    with _figure(path, name, 10, 8.5) as figure:
        *pictures, costs = figure.subplots(2, 2).ravel()
        for axes, pattern in zip(pictures, patterns, strict=True):
            rows, columns = (max(size, 1) for size in pattern.shape)
            shade = np.log1p(np.where(pattern.counts > 0, pattern.counts, np.nan))
            most = np.log1p(max(pattern.counts.max(initial=0), 1))
            limits = {"vmin": -most, "vmax": most, "extent": (0, columns, rows, 0)}
            axes.imshow(shade, cmap="Blues", aspect="auto", interpolation="nearest", **limits)
            axes.set_title(f"{pattern.name}: {terminal.counted(pattern.nonzeros, 'nonzero')}")
        bars = costs.bar(
            [str(each.ndense or "normal\nequations") for each in predictions],
            [1e3 * each.seconds for each in predictions],
            color=["C1" if p.chosen else "C0" if p.factor_nonzeros else "0.8" for p in predictions],
        )
        marks = [
            "chosen" if p.chosen else "" if p.factor_nonzeros else "at least" for p in predictions
        ]
        costs.bar_label(bars, marks)
        costs.margins(y=0.12)
        costs.set(title="Predicted cost", xlabel="ndense", ylabel="ms per iteration", yscale="log")
        costs.set_ylim(bottom=0.5e3 * min(each.seconds for each in predictions) or 1e-4)


@contextmanager
def _figure(path: str, title: str, width: float, height: float) -> Iterator[Any]:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(terminal.printable(title), parse_math=False)
    # A name may have letters that the font lacks, and a run may have no point to draw.
    with warnings.catch_warnings(action="ignore"):
        yield figure
        with replacing(path) as file:
            figure.savefig(file, format=plot_format(path), dpi=100)
