"""`pdq check`."""

import os
from copy import copy
from dataclasses import asdict, replace

import pdq
from pdq._api.check import CheckResult
from pdq._api.read import ModelFile
from pdq._cli import terminal
from pdq._cli.exits import ExitCode
from pdq._cli.loading import load, reading_facts
from pdq._cli.options import Source
from pdq._io.mps.origin import AMBIGUOUS_SIGN, PulpSign


def run(source: Source, solution: str, tolerance: float, as_json: bool) -> ExitCode:
    loaded = load(source)
    with terminal.showing_warnings(loaded.warnings):
        result = pdq.check(loaded.model, solution, tolerance)
    if doubt := _doubt_of_sign(loaded, solution, tolerance, result):
        result = replace(result, message=f"{result.message}. {doubt}")
    if as_json:
        terminal.show_json({**asdict(result), "ambiguous": bool(doubt), **reading_facts(loaded)})
    else:
        fields = {"Check": "passed" if result.passed else "failed", "Reason": result.message}
        if result.objective is not None:
            fields["Objective"] = f"{result.objective:.10g}"
        if result.largest_violation is not None:
            fields["Largest violation"] = f"{result.largest_violation:.3g}, in the model's units"
        if result.violations:
            fields["Violations"] = f"{result.violation_count:,}; by relative error, the worst are"
        terminal.show_fields(fields)
        for violation in result.violations:
            terminal.show(f"  {violation.error:7.1e}  {violation}")
    return ExitCode.OPTIMAL if result.passed else ExitCode.UNFINISHED


def _doubt_of_sign(loaded: ModelFile, solution: str, tolerance: float, result: CheckResult) -> str:
    """What to say if a maximization from PuLP may mean the negative of the costs that were read."""
    is_inferred = loaded.pulp_sign == PulpSign.INFERRED
    if loaded.pulp_sign is None or (is_inferred and result.passed) or not loaded.model.c.any():
        return ""
    # A pipe can be read only once.
    if not os.path.isfile(solution):
        return "" if is_inferred else f"That is for the costs as read, and {AMBIGUOUS_SIGN}"
    negated = copy(loaded.model)
    negated.c = -negated.c
    passes = pdq.check(negated, solution, tolerance).passed
    if is_inferred and not passes:
        return ""
    verdict = ("passes" if passes else "fails") + " too" * (passes == result.passed)
    return f"With the costs negated it {verdict}, and {AMBIGUOUS_SIGN}"
