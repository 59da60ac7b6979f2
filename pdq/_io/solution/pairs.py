"""A name and a value on each line: Gurobi's format, with the headings of MIPLIB and SCIP."""

from pdq._io.solution.entries import Entries
from pdq._io.solution.text import Lines, is_number, last_word_apart, number, unexpected
from pdq._io.solution.writer import CERTIFICATE_COMMENT, OBJECTIVE_COMMENT, STATUS_COMMENT


def read_pairs(lines: Lines, solution: Entries) -> None:
    for line, text in lines:
        name, value = last_word_apart(_without_scip_cost(text))
        if solution.has("column", name) and (is_number(value) or not name.startswith("#")):
            solution.put("x", "column", name, solution.number(value, line), line)
        elif text.startswith(STATUS_COMMENT):
            solution.status = value
        elif text.startswith(CERTIFICATE_COMMENT) and solution.status:
            name = name.removeprefix(CERTIFICATE_COMMENT)
            weight = solution.number(value, line)
            solution.put("certificate", solution.certified_kind, name, weight, line)
        elif text.startswith((OBJECTIVE_COMMENT, "=obj=", "objective value:")):
            solution.objective = number(value, line)
        elif text in ("=infeas=", "solution status: infeasible"):
            solution.status = "infeasible"
        elif not text.startswith(("#", "solution status:")):
            if not name:
                raise unexpected("a name and a value", text, line)
            solution.put("x", "column", name, solution.number(value, line), line)


def _without_scip_cost(text: str) -> str:
    rest, last = last_word_apart(text)
    return rest if rest and last.startswith("(obj:") and last.endswith(")") else text
