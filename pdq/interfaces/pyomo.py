"""pdq in Pyomo. Importing this module makes `SolverFactory("pdq")` work, in both factories.

So does `SolverFactory("pdq_persistent")`, which keeps a model and its basis between solves.
"""

from typing import Any

from pyomo.common.errors import InfeasibleConstraintException
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.common.solution_loader import NoSolutionSolutionLoader

from pdq.interfaces._pyomo_form import Form
from pdq.interfaces._pyomo_persistent import LegacyPersistent, PdqPersistent
from pdq.interfaces._pyomo_results import LegacyReporting, Reporting, report
from pdq.interfaces._shared import RELAX_INTEGERS, solve_logged

__all__ = ["Pdq", "PdqPersistent"]


class Pdq(Reporting):
    """`solver_options` are pdq's settings. `extra_info.result` is pdq's `Result`."""

    def _solve_into(self, results: Any, model: Any, config: Any, settings: dict[str, Any]) -> None:
        try:
            form = Form(model, settings.pop(RELAX_INTEGERS, False))
        except InfeasibleConstraintException as error:
            results.termination_condition = TerminationCondition.provenInfeasible
            results.solution_loader = NoSolutionSolutionLoader(model, str(error))
        else:
            report(results, form, solve_logged(form.program, settings, config.tee))


class LegacyPdq(LegacyReporting, Pdq):
    """`Pdq`, as `pyomo.environ`'s factory gives it."""


SolverFactory.register("pdq", doc="The pdq barrier solver for LPs and convex QPs")(Pdq, LegacyPdq)
SolverFactory.register("pdq_persistent", doc="pdq, which solves a changed model from its basis")(
    PdqPersistent, LegacyPersistent
)
