"""What the user has told a persistent solver that the Pyomo model itself does not say.

Pyomo's search for changes would undo it, so that search is shown the model with these choices.
"""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

from pyomo.core import Constraint, Objective


class ChosenModel:
    """A choice lasts until the opposite call, or until the model comes to agree with it."""

    def __init__(self, model: Any) -> None:
        self.model = model
        self._removed: set[Any] = set()
        self._added: dict[Any, None] = {}
        # The chosen objective in a list, if there is a choice; and those that were active last.
        self._objectives: list[Any] | None = None
        self._active_objectives: list[Any] = []

    def add(self, constraints: Iterable[Any]) -> None:
        for constraint in constraints:
            self._removed.discard(constraint)
            if not self._is_active(constraint):
                self._added[constraint] = None

    def remove(self, constraints: Iterable[Any]) -> None:
        for constraint in constraints:
            self._added.pop(constraint, None)
            if self._is_active(constraint):
                self._removed.add(constraint)

    def set_objective(self, objective: Any) -> None:
        chosen, self._active_objectives = [objective] * (objective is not None), self._in_model()
        self._objectives = None if _are_same(chosen, self._active_objectives) else chosen

    def follow_model(self) -> None:
        """An objective that has since become the only active one is a later choice."""
        self._removed = set(filter(self._is_active, self._removed))
        self._added = {it: None for it in self._added if not self._is_active(it)}
        if self._objectives is not None:
            before, self._active_objectives = self._active_objectives, self._in_model()
            if len(now := self._active_objectives) == 1:
                is_new = all(now[0] is not it for it in before)
                if is_new or _are_same(now, self._objectives):
                    self._objectives = None

    def component_objects(self, *arguments: Any, **options: Any) -> Any:
        return self.model.component_objects(*arguments, **options)

    def component_data_objects(self, ctype: Any, **options: Any) -> Iterator[Any]:
        found: Iterator[Any] = self.model.component_data_objects(ctype, **options)
        if ctype is Objective and self._objectives is not None:
            return iter(self._objectives)
        if ctype is Constraint and (self._removed or self._added):
            return chain((it for it in found if it not in self._removed), self._added)
        return found

    def _in_model(self) -> list[Any]:
        return list(self.model.component_data_objects(Objective, active=True))

    def _is_active(self, component: Any) -> bool:
        while component is not None and component is not self.model and component.active:
            component = component.parent_block()
        return component is self.model


def _are_same(first: list[Any], second: list[Any]) -> bool:
    """`==` on an objective would build an expression."""
    return list(map(id, first)) == list(map(id, second))
