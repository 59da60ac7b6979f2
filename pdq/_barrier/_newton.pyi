from pdq._barrier.form import StandardForm
from pdq._core import Floats
from pdq._runtime import Team

TRIALS: int

class Point:
    x: Floats
    y: Floats
    t: Floats
    z: Floats
    def __init__(self, form: StandardForm) -> None: ...

class Direction(Point):
    primal_rate: float
    primal_step: float
    dual_step: float
    dual_rate: float
    t_dz: float
    z_dt: float
    dt_dz: float
    def set_totals(
        self, primal_rate: float, dual_rate: float, t_dz: float, z_dt: float, dt_dz: float
    ) -> None: ...

class Measures:
    primal_objective: float
    dual_objective: float
    complementarity: float
    mu: float
    primal_error: float
    row_error: float
    dual_error: float
    primal_gap: float
    dual_gap: float
    relative_gap: float
    objective_size: float
    x_norm: float
    y_norm: float
    row_norm: float
    row_gap: float
    @property
    def is_crossed(self) -> bool: ...
    @property
    def is_diverging(self) -> bool: ...
    @property
    def infeasibility_gap(self) -> float: ...
    @property
    def gap_bound(self) -> float: ...

class Newton:
    curvature: Floats
    w: Floats
    r: Floats
    def __init__(self, form: StandardForm, team: Team) -> None: ...
    def measure(self, point: Point, is_exact: bool = False) -> Measures: ...
    def residuals(self) -> tuple[Floats, Floats, Floats]: ...
    def set_rhs(
        self, direction: Direction, target: float, predictor: Point, weight: float
    ) -> None: ...
    def set_centrality_rhs(
        self,
        direction: Direction,
        base: Direction,
        primal_step: float,
        dual_step: float,
        low: float,
        high: float,
    ) -> None: ...
    def restore_rhs(self, direction: Direction) -> None: ...
    def complete(self, direction: Direction) -> None: ...
    def steps_between(
        self, base: Direction, direction: Direction
    ) -> list[tuple[float, float, float]]: ...
    def blend(self, base: Direction, direction: Direction, weight: float) -> None: ...
    def blocking_products(
        self, direction: Direction, primal_step: float, dual_step: float
    ) -> tuple[float, float]: ...
    def shortfalls(
        self, direction: Direction, is_dual: bool, steps: list[float], floor: float
    ) -> list[float]: ...
    def moved_by(self, direction: Direction, step: tuple[float, float, float, float]) -> Point: ...
