"""A solution as JSON: our own, or an object that maps names to values."""

import json
import math
import re
from collections.abc import Iterable
from typing import Any

from pdq._io.solution.entries import Entries
from pdq._io.solution.text import Lines, shown
from pdq._io.solution.writer import JSON_VERSION
from pdq._io.text import Fault

OPENING = re.compile(r'\{\s*("|\}|$)')


def read_json(lines: Lines, solution: Entries) -> None:
    numbers, texts = zip(*lines, strict=True)
    text, note = "\n".join(texts), solution.precision.note
    try:
        document = json.loads(text, parse_int=float, parse_float=note)
    except json.JSONDecodeError as error:
        raise Fault(f"this is not valid JSON: {error.msg}", numbers[error.lineno - 1]) from None
    except RecursionError:
        raise Fault("the JSON is nested too deeply") from None
    if document.get("version", JSON_VERSION) != JSON_VERSION:
        raise Fault(f"only version {JSON_VERSION} of the format is known; try a newer pdq")
    if document.get("x") is None:
        raise Fault('there is no "x"; `pdq solve --output` writes a solution, `--json` a summary')
    solution.status = str(document.get("status"))
    if document.get("objective") is not None:
        solution.objective = _number("objective", document["objective"])
    for vector, kind in (
        ("x", "column"),
        ("reduced_costs", "column"),
        ("row_duals", "row"),
        ("certificate", solution.certified_kind),
    ):
        if document.get(vector) is not None:
            solution.mention(vector, kind)
            for name, value in _entries(document, vector, f"{kind[:3]}_names"):
                solution.put(vector, kind, str(name), _number(vector, value))


def _entries(document: dict[str, Any], vector: str, key: str) -> Iterable[tuple[Any, Any]]:
    values, names = document[vector], document.get(key)
    if isinstance(values, dict):
        return values.items()
    if not (isinstance(values, list) and isinstance(names, list) and len(values) == len(names)):
        raise Fault(f'"{vector}" must map names to values, or be a list as long as "{key}"')
    return zip(names, values, strict=True)


def _number(key: str, value: object) -> float:
    if value is not None and not isinstance(value, float):
        raise Fault(f'"{key}" holds {shown(str(value))}, which is not a number')
    return math.nan if value is None else value
