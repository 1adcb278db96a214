"""The kinds of variable. Each is an immutable record that refers to others by name."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray

from sdmodel.errors import ModelError
from sdmodel.model.dimensions import Dim, Dims, Floats
from sdmodel.model.expressions import MISSING, Expr, Interpolation, Ref
from sdmodel.model.names import canonical, listing
from sdmodel.model.origin import Origin, caller
from sdmodel.model.points import Points

# How far a figure can be trusted. A substitute is published, but not what the model's authors used.
Basis = Literal["published", "derived", "substitute", "assumed", "fitted", ""]


@dataclass(frozen=True, eq=False, kw_only=True)
class Variable:
    kind: ClassVar[str]
    roles: ClassVar[tuple[str, ...]] = ()  # the fields that may hold an expression

    name: str
    dims: Dims = ()
    unit: str = ""
    doc: str = ""
    source: str = ""
    basis: Basis = ""
    sector: str = ""
    origin: Origin = field(default_factory=caller)
    # The variable that this one is an inner part of, such as a delay's stock. Results leave it out.
    part_of: str = ""
    # Which cells exist, where an imported array is defined only in part.
    defined: NDArray[np.bool_] | None = None
    # Why no run or policy can change it, if it shapes the model (the order of a delay, for one).
    # Of a graphical function, only the x values are then fixed.
    fixed_because: str = ""
    # Why it cannot change during a run, as by a policy, although runs may differ in it.
    steady_because: str = ""
    # What a model file left out, such as its equation or its data. What it holds is a stand-in.
    lacks: str = ""

    @property
    def is_unfinished(self) -> bool:
        return bool(self.lacks)

    @property
    def key(self) -> str:
        return canonical(self.name)

    @property
    def ref(self) -> Ref:
        return Ref(self.name, self.dims)

    @property
    def equations(self) -> Mapping[str, Expr]:
        """Every expression that the variable holds, by field."""
        return {name: x for name in self.roles if (x := getattr(self, name)) is not None}

    def rewritten(self, change: Callable[[Expr], Expr]) -> Self:
        changed: dict[str, Any] = {name: change(expr) for name, expr in self.equations.items()}
        return replace(self, **changed)

    def error(self, problem: str) -> ModelError:
        return ModelError(f"{self.origin}: '{self.part_of or self.name}': {problem}")


@dataclass(frozen=True, eq=False, kw_only=True)
class Parameter(Variable):
    """Numbers that hold for a whole run, and that any run may override."""

    kind = "parameter"
    values: Floats
    bounds: tuple[float, float] = (-np.inf, np.inf)
    # The range that a model file suggests for a slider. Unlike bounds, it is not enforced.
    suggested: tuple[float, float] | None = None
    increment: float | None = None  # that slider's step

    @property
    def is_unfinished(self) -> bool:
        return bool(self.lacks and (self.values == MISSING).any())


@dataclass(frozen=True, eq=False, kw_only=True)
class Auxiliary(Variable):
    """Computed afresh from other variables. `initial`, if given, is used to start the stocks."""

    kind = "auxiliary"
    roles = ("equation", "initial")
    equation: Expr
    initial: Expr | None = None
    # `initial` is there only in case a run makes it differ, so an export may do without it.
    initial_is_precaution: bool = False
    # How many outer operations only hold back their first operand. A policy acts inside them.
    limits: int = 0
    # Under RK4: whether it keeps, through a step's stages, the value that it began the step with,
    held: bool = False
    # and whether results give its mean over the step just ended. Equations never read that mean.
    saved_as_mean: bool = False


@dataclass(frozen=True)
class End:
    """A stock, or the part of it that a flow reaches: an element or a subset per dimension."""

    stock: str
    part: tuple[tuple[Dim, str | Dim], ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Flow(Auxiliary):
    """A rate that drains one stock and fills another; None is the world outside the model."""

    kind = "flow"
    drains: End | None = None
    fills: End | None = None
    along: Dim | None = None  # what leaves an element arrives in the next


@dataclass(frozen=True, eq=False, kw_only=True)
class Stock(Variable):
    """Accumulates its flows, and `rate` where a model file gives the net rate as an equation."""

    kind = "stock"
    roles = ("initial", "rate")
    initial: Expr
    rate: Expr | None = None
    is_discrete: bool = False  # a conveyor, queue or oven, and so the total of slats or batches


@dataclass(frozen=True, eq=False, kw_only=True)
class State(Variable):
    """Takes the value of `next` at the end of each step. Without one it keeps its first value."""

    kind = "state"
    roles: ClassVar[tuple[str, ...]] = ("initial", "next")
    initial: Expr
    next: Expr | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Pipeline(State):
    """Is whatever was `sent` to arrive on this step, or `next` from the step before if nothing.

    `lag` is in steps, rounded to the nearest and at least one. Several arrivals on one step are
    added up, or the one sent last wins.
    """

    roles = (*State.roles, "sent", "lag")
    sent: Expr
    lag: Expr
    arrivals: Literal["sum", "latest"] = "sum"


@dataclass(frozen=True, eq=False, kw_only=True)
class Iteration(Variable):
    """Starts from `seed` and applies `refine` a fixed number of times, at every evaluation.

    In `refine`, the variable's own name means the previous round's whole array, and
    `round_of(name)` counts the rounds from 0. This carries root finding and elimination.
    """

    kind = "auxiliary"
    roles = ("seed", "refine")
    seed: Expr
    refine: Expr
    rounds: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Graph(Variable):
    """A graphical function: one curve for each cell, read through `Lookup`."""

    kind = "graph"
    curves: tuple[Points, ...]
    interpolation: Interpolation = "linear"

    @property
    def is_unfinished(self) -> bool:
        return bool(self.lacks) and any((curve.y == MISSING).all() for curve in self.curves)

    def with_curves(self, cells: Iterable[int], given: Iterable[Points]) -> Self:
        """Raises ValueError."""
        curves = list(self.curves)
        for cell, points in zip(cells, given, strict=True):
            x = curves[cell].x
            if self.fixed_because and len(points.x) == 1:
                points = Points(x, np.full_like(x, points.y[0]))
            if self.fixed_because and not np.array_equal(x, points.x):
                raise ValueError(
                    f"its points must stay at {listing(f'{each:g}' for each in x)}, because "
                    f"{self.fixed_because}. To move them, change the model's own files"
                )
            curves[cell] = points
        return replace(self, curves=tuple(curves))


@dataclass(frozen=True, eq=False, kw_only=True)
class Series(Graph):
    """A graphical function of time, whose name stands for its current value."""

    kind = "series"


def same_values(one: Variable, other: Variable) -> bool:
    if isinstance(one, Graph) and isinstance(other, Graph):
        pairs = zip(one.curves, other.curves, strict=True)
        return all(np.array_equal([a.x, a.y], [b.x, b.y]) for a, b in pairs)
    if isinstance(one, Parameter) and isinstance(other, Parameter):
        return np.array_equal(one.values, other.values)
    return False  # an initial value, which is an equation


def inner_name(role: str, name: str) -> str:
    """A name for the engine's own use, which no declared variable can have."""
    return f"\0{role}\0{name}"


def round_of(name: str) -> Ref:
    return Ref(inner_name("round", canonical(name)))
