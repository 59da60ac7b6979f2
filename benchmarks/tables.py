"""`python -m benchmarks.tables` computes the paper's Tables 1 and 2 beside the published values."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import click

import pdq
from benchmarks.comparison.cases import DATA, find_model
from benchmarks.plots import panels

TIMING_REPEATS = 3


class Table1Row(NamedTuple):
    regularization: float
    iterations: int
    objective: float
    x_norm: float
    pi_norm: float


class Table2Row(NamedTuple):
    """`terms` and `factor` are |K_r| and |L|, in thousands."""

    model: str
    ndense: int
    dense_columns: int
    terms: int
    factor: int
    seconds: int


TABLE_1 = [
    Table1Row(1e-3, 43, -6.948877e7, 2700, 25),
    Table1Row(1e-4, 43, -7.246302e7, 2800, 54),
    Table1Row(1e-5, 42, -7.246243e7, 2800, 1300),
    Table1Row(1e-6, 44, -7.246264e7, 6200, 1100),
]
TABLE_2 = [
    Table2Row("greenbea", 1000, 0, 102, 113, 54),
    Table2Row("greenbea", 50, 2, 101, 113, 53),
    Table2Row("greenbea", 20, 2, 101, 113, 53),
    Table2Row("greenbea", 15, 204, 81, 122, 56),
    Table2Row("greenbea", 10, 465, 66, 173, 93),
    Table2Row("greenbea", 5, 3833, 37, 272, 131),
    Table2Row("greenbea", 1, 5495, 39, 295, 140),
    Table2Row("pilot", 1000, 0, 530, 230, 187),
    Table2Row("pilot", 50, 77, 352, 235, 169),
    Table2Row("pilot", 20, 679, 113, 280, 174),
    Table2Row("pilot", 15, 975, 79, 276, 162),
    Table2Row("pilot", 10, 1432, 53, 290, 160),
    Table2Row("pilot", 5, 2121, 44, 300, 148),
    Table2Row("pilot", 1, 4657, 48, 371, 170),
]


def solve_as_published(
    model: pdq.Model, regularization: float = 1e-4, ndense: int | None = None
) -> pdq.Result:
    return pdq.solve(
        model,
        regularization="fixed",
        gamma=regularization,
        delta=regularization,
        ndense=ndense,
        presolve=False,
        tolerance=1e-6,
    )


def table_1(greenbea: pdq.Model) -> str:
    lines = []
    for row in TABLE_1:
        result = solve_as_published(greenbea, row.regularization)
        assert result.regularized is not None
        lines.append(
            (
                f"{row.regularization:.0e}",
                result.status,
                f"{result.iterations} ({row.iterations})",
                f"{result.objective:.6e} ({row.objective:.6e})",
                f"{result.regularized.x_norm:.0f} ({row.x_norm})",
                f"{result.regularized.pi_norm:.0f} ({row.pi_norm})",
                len(result.fallbacks),
            )
        )
    return _markdown(("γ, δ", "status", "iterations", "cᵀx", "‖x‖", "‖π‖", "fallbacks"), lines)


def table_2(results: list[pdq.Result]) -> str:
    titles = ("model", "ndense", "status", "cᵀx", "in A_d", "K_r terms", "L nonzeros", "seconds")
    lines = [
        (
            row.model,
            row.ndense,
            result.status,
            f"{result.objective:.6e}",
            f"{result.dense_columns} ({row.dense_columns})",
            f"{result.kkt_nonzeros / 1000:.0f}k ({row.terms}k)",
            f"{result.factor_nonzeros / 1000:.0f}k ({row.factor}k)",
            f"{result.times['total']:.2f} ({row.seconds})",
        )
        for row, result in zip(TABLE_2, results, strict=True)
    ]
    return _markdown(titles, lines)


def plot_table_2(results: list[pdq.Result], path: Path) -> None:
    """Times are relative to the normal equations, since the paper's machine is from 1993."""
    with panels(path, 2, width=5) as (size, time):
        for model, colour in (("greenbea", "C0"), ("pilot", "C1")):
            pairs = [pair for pair in zip(TABLE_2, results, strict=True) if pair[0].model == model]
            labels = [str(row.ndense) for row, _ in pairs]
            ours = [(mine.factor_nonzeros / 1000, mine.times["total"]) for _, mine in pairs]
            published = [(float(row.factor), float(row.seconds)) for row, _ in pairs]
            for points, source, line in ((ours, "pdq", "o-"), (published, "paper", "x:")):
                style = {"color": colour, "label": f"{model}, {source}"}
                size.plot(labels, [factor for factor, _ in points], line, **style)
                time.plot(labels, [seconds / points[0][1] for _, seconds in points], line, **style)
        size.set(xlabel="ndense", ylabel="nonzeros of L, thousands", ylim=0)
        time.set(xlabel="ndense", ylabel="time over that of the normal equations", ylim=0)
        time.legend()


def _markdown(titles: tuple[str, ...], lines: Iterable[Iterable[Any]]) -> str:
    rows = [titles, ["---"] * len(titles), *lines]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in rows)


def _fastest(model: pdq.Model, ndense: int) -> pdq.Result:
    runs = [solve_as_published(model, ndense=ndense) for _ in range(TIMING_REPEATS)]
    return min(runs, key=lambda result: result.times["total"])


@click.command()
@click.argument("folder", type=click.Path(path_type=Path), default=DATA / "netlib")
@click.option("--plot", type=click.Path(path_type=Path), default="table2.png", show_default=True)
def main(folder: Path, plot: Path) -> None:
    """FOLDER holds the Netlib models greenbea and pilot; by default it is $PDQ_DATA/netlib."""
    models = {name: pdq.read(find_model(folder, name)) for name in ("greenbea", "pilot")}
    click.echo(f"Table 1; the paper's values are in brackets\n\n{table_1(models['greenbea'])}")
    results = [_fastest(models[row.model], row.ndense) for row in TABLE_2]
    click.echo(f"\nTable 2\n\n{table_2(results)}")
    plot_table_2(results, plot)


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.tables")
