from pdq._presolve._lp import Lp
from pdq._presolve._stack import PostsolveStack

def remove_singleton_columns(lp: Lp, stack: PostsolveStack) -> None: ...
def substitute_doubleton_equations(
    lp: Lp, stack: PostsolveStack, threshold: float, most_search: int
) -> None: ...
def substitute_free_columns(
    lp: Lp, stack: PostsolveStack, threshold: float, longest: int, most_fill: int, most_search: int
) -> None: ...
