from pdq._presolve._lp import Lp
from pdq._presolve._stack import PostsolveStack

def reduce_rows(lp: Lp, stack: PostsolveStack, longest: int) -> None: ...
