"""What the table of runs asks of every job."""

from pdq._check import Rule
from pdq._driver.context import Context
from pdq._driver.outcome import Incumbent, Outcome
from pdq._result import Status


class Job:
    """`trouble` is what went wrong in its last run, as the log says it."""

    is_convex = True
    trouble: str | None = None

    def __init__(self, rule: Rule, context: Context) -> None:
        self.rule, self.context, self.incumbent = rule, context, Incumbent()

    def answer(self) -> Outcome | None:
        """The outcome, if the runs so far have settled it."""
        return None

    def unanswered(self, status: Status) -> Outcome:
        return Outcome(status, self.incumbent.best)
