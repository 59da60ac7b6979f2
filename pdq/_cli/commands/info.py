"""`pdq info`."""

from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from pdq._api.read import ModelFile
from pdq._cli import terminal
from pdq._cli.loading import build, describe_size, parse
from pdq._cli.options import Source
from pdq._cli.outputs import prepare_output
from pdq._cli.plots import plot_format, plot_structure
from pdq._cli.progress import live_progress
from pdq._cli.scheduler import show_sharing
from pdq._cli.stochastic import stage_table
from pdq._io.smps.reader import ParsedProgram
from pdq._model import Model
from pdq._report import statistics
from pdq._report.outliers import find_outliers
from pdq._report.partitions import Prediction, convexity_of, predict_partitions
from pdq._stochastic.size import count_text, size_of

if TYPE_CHECKING:
    from pdq._report.sharing import Sharing


def run(source: Source, plot: str | None, workers: int | None, as_json: bool) -> None:
    prepare_output(plot, source.file, plot_format)
    parsed = parse(replace(source, relax_integers=True), [plot])
    if isinstance(parsed, ParsedProgram) and plot is None:
        sharing = None if workers is None else _sharing(build(source, parsed), workers)
        return _describe_program(parsed, source.samples, sharing, as_json)
    loaded = build(source, parsed)
    sharing = None if workers is None else _sharing(loaded, workers)
    facts, outliers = _measure(loaded.model), find_outliers(loaded.model)
    with live_progress("ordering"):
        predictions, patterns = predict_partitions(loaded.model, with_patterns=plot is not None)
    if plot is not None:
        plot_structure(plot, loaded.model.name or source.file, patterns, predictions)
    if as_json:
        facts["outliers"] = [asdict(each) for each in outliers]
        facts["partitions"] = [asdict(prediction) for prediction in predictions]
        terminal.show_json({**facts, **_sharing_keys(sharing), "warnings": loaded.warnings})
        return
    terminal.show_fields(_overview(loaded.model, facts))
    terminal.show_table(_range_table(facts["ranges"]))
    for each in outliers:
        terminal.show(f"  {each}")
    if predictions:
        terminal.show_table(_partition_table(predictions))
    if sharing:
        show_sharing(sharing)


def _sharing(loaded: ModelFile, workers: int) -> "Sharing":
    """Only --workers waits for the import of the cluster's code."""
    from pdq._report.sharing import predict_sharing

    with live_progress("cutting"):
        return predict_sharing(loaded.model, workers)


def _sharing_keys(sharing: "Sharing | None") -> dict[str, Any]:
    return {"cluster": asdict(sharing)} if sharing else {}


def _describe_program(
    parsed: ParsedProgram, samples: int | None, sharing: "Sharing | None", as_json: bool
) -> None:
    core, size = parsed.program.core, size_of(parsed.program, samples)
    sense, obstacle = "maximize" if core.maximize else "minimize", size.obstacle()
    if as_json:
        facts = asdict(size) | {"stages": len(size.stages), "by_stage": asdict(size)["stages"]}
        facts |= {"too_large": obstacle, "relaxed_integers": len(parsed.integer_columns)}
        facts |= _sharing_keys(sharing) | {"warnings": parsed.warnings}
        terminal.show_json({"name": core.name, "sense": sense} | facts)
        return
    overview = {
        "Name": core.name or "(none)",
        "Sense": sense,
        "Stages": str(len(size.stages)),
        "Scenarios": count_text(size.scenarios) + (", sampled" if samples else ""),
        "Size": str(size),
        "Core": parsed.companions[0],
        "Time file": parsed.companions[1],
        **_integers_field(len(parsed.integer_columns), " of the core"),
    }
    terminal.show_fields(overview)
    terminal.show_table(stage_table(size))
    if obstacle:
        advice = "Draw fewer samples." if samples else "Estimate it with --samples N --seed S."
        terminal.show()
        terminal.show(f"This tree is too large to solve here. {advice}")
    if sharing:
        show_sharing(sharing)


def _measure(model: Model) -> dict[str, Any]:
    return {
        "name": model.name,
        "sense": "maximize" if model.maximize else "minimize",
        "offset": model.offset,
        "rows": model.A.shape[0],
        "columns": model.A.shape[1],
        "nonzeros": model.A.nnz,
        "longest_column": statistics.longest_column(model),
        **statistics.quadratic_counts(model),
        "convex": convexity_of(model),
        "relaxed_integers": model.relaxed_integers,
        "row_kinds": statistics.bound_kinds(model.row_lower, model.row_upper, "equality", "ranged"),
        "column_kinds": statistics.bound_kinds(model.col_lower, model.col_upper, "fixed", "boxed"),
        "ranges": statistics.coefficient_ranges(model),
    }


def _overview(model: Model, facts: dict[str, Any]) -> dict[str, str]:
    constant = f", with constant {facts['offset']:.10g}" if facts["offset"] else ""
    overview = {
        "Name": facts["name"] or "(none)",
        "Sense": facts["sense"] + constant,
        "Size": describe_size(model),
        "Rows": _list_kinds(facts["row_kinds"]),
        "Columns": _list_kinds(facts["column_kinds"]),
        "Longest column": terminal.counted(facts["longest_column"], "nonzero"),
    }
    if facts["convex"]:
        columns = terminal.counted(facts["quadratic_columns"], "column")
        overview["Quadratic"] = f"{columns}, {facts['coupled_columns']:,} in products with others"
        overview["Convex"] = facts["convex"]
    return overview | _integers_field(facts["relaxed_integers"])


def _integers_field(count: int, place: str = "") -> dict[str, str]:
    columns = terminal.counted(count, "integer column") + place
    return {"Integers": f"{columns}; the other commands need --relax-integers"} if count else {}


def _list_kinds(kinds: dict[str, int]) -> str:
    present = [f"{count:,} {kind.replace('_', ' ')}" for kind, count in kinds.items() if count]
    return ", ".join(present) or "none"


def _range_table(ranges: dict[str, tuple[float, float] | None]) -> list[list[str]]:
    table = [["Magnitudes", "least", "greatest"]]
    for part, extremes in ranges.items():
        cells = [f"{extreme:.1e}" for extreme in extremes] if extremes else ["-", "-"]
        table.append([part.replace("_", " "), *cells])
    return table


def _partition_table(predictions: list[Prediction]) -> list[list[str]]:
    header = ["ndense", "dense columns", "KKT nonzeros", "L nonzeros", "flops", "ms/iteration", ""]
    return [header, *map(_partition_row, predictions)]


def _partition_row(prediction: Prediction) -> list[str]:
    milliseconds = f"{1e3 * prediction.seconds:,.2f}"
    if prediction.factor_nonzeros is None:
        cost = ["abandoned", "-", f"> {milliseconds}"]
    else:
        cost = [f"{prediction.factor_nonzeros:,}", f"{prediction.factor_flops:.1e}", milliseconds]
    names = {None: "normal equations", 1: "1 (full system)"}
    return [
        names.get(prediction.ndense, str(prediction.ndense)),
        f"{prediction.dense_columns:,}",
        f"{prediction.kkt_nonzeros:,}",
        *cost,
        "*" if prediction.chosen else "",
    ]
