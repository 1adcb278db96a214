"""The core: immutable expression trees over named dimensions.

Everything a model can say is built from the nodes here. A condition is a number: 0 is false.
"""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Literal, NoReturn, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from sdmodel.errors import ModelError
from sdmodel.model.dimensions import Dim, Dims, describe, merge, shape_of
from sdmodel.model.names import canonical
from sdmodel.model.origin import caller

Reduction = Literal["sum", "prod", "min", "max"]
ClockField = Literal["time", "step_time", "step", "dt", "start", "stop", "save_every"]
Interpolation = Literal["linear", "extrapolate", "hold", "ahead", "exact"]

# Every stage walks expressions by recursion, which Python bounds.
MAX_DEPTH = 150
# Vensim's marker for a missing value. It is finite, so it can be compared.
MISSING = -(2.0**110)

_UNARY = "neg not abs floor ceil trunc exp log sqrt sin cos tan asin acos atan sinh cosh tanh"
_BINARY = "mul div pow mod rem min max lt le gt ge eq ne and or otherwise"
# `add` takes any number of terms. `mod` has the divisor's sign and `rem` the dividend's.
# `otherwise` is its first argument unless that is NaN. `baseline` has a module of its own.
ARITY = {
    **dict.fromkeys([*_UNARY.split(), "erfc", "lgamma", "baseline"], 1),
    **dict.fromkeys(_BINARY.split(), 2),
    "where": 3,
}


def _operator(name: str, reflected: bool = False) -> Callable[[Expr, Value], Expr]:
    def apply(self: Expr, other: Value) -> Expr:
        return Op(name, other, self) if reflected else Op(name, self, other)

    return apply


class Expr:
    """A quantity in a model. Combine with arithmetic, comparisons, `&`, `|` and `~`."""

    __array_ufunc__ = None  # so that a NumPy number on the left defers to us

    def __init__(self, dims: Dims, children: Sequence[Expr] = ()) -> None:
        self.dims = dims
        self.children = tuple(children)
        self.depth: int = 1 + max([child.depth for child in children]) if children else 1
        if self.depth > MAX_DEPTH:
            raise ModelError(
                f"{caller()}: an equation is nested more than {MAX_DEPTH} deep. "
                "Give some of its parts names of their own."
            )

    def with_children(self, children: Sequence[Expr]) -> Expr:
        """The same node over other operands."""
        return self

    def __add__(self, other: Value) -> Expr:
        # A chain of additions stays flat, and is still summed from the left.
        terms = self.children if isinstance(self, Op) and self.name == "add" else (self,)
        return Op("add", *terms, other)

    def __sub__(self, other: Value) -> Expr:
        return self + Op("neg", other)

    def __rsub__(self, other: Value) -> Expr:
        return as_expr(other) - self

    def __neg__(self) -> Expr:
        return Op("neg", self)

    def __pos__(self) -> Expr:
        return self

    def __abs__(self) -> Expr:
        return Op("abs", self)

    def __invert__(self) -> Expr:
        return Op("not", self)

    __radd__ = _operator("add", reflected=True)
    __mul__, __rmul__ = _operator("mul"), _operator("mul", reflected=True)
    __truediv__, __rtruediv__ = _operator("div"), _operator("div", reflected=True)
    __pow__, __rpow__ = _operator("pow"), _operator("pow", reflected=True)
    __mod__, __rmod__ = _operator("mod"), _operator("mod", reflected=True)
    __and__, __rand__ = _operator("and"), _operator("and", reflected=True)
    __or__, __ror__ = _operator("or"), _operator("or", reflected=True)
    __lt__, __le__ = _operator("lt"), _operator("le")
    __gt__, __ge__ = _operator("gt"), _operator("ge")
    __eq__, __ne__ = _operator("eq"), _operator("ne")  # type: ignore[assignment]
    __hash__ = object.__hash__

    def __bool__(self) -> NoReturn:
        raise ModelError(
            f"{caller()}: {self} has no value until the model runs, so Python's if, and, or, "
            "min and max cannot use it. Use sd.where, &, |, sd.minimum and sd.maximum."
        )

    def __float__(self) -> NoReturn:
        raise ModelError(
            f"{caller()}: {self} has no value until the model runs. "
            "Use sdmodel's functions, such as sd.exp, in place of those of math."
        )

    def __array_function__(self, function: Callable[..., object], *_: object) -> NoReturn:
        raise ModelError(
            f"{caller()}: NumPy's {function.__name__} cannot work on {self}. "
            "Use sdmodel's functions, or methods such as (a * b).sum(dim)."
        )

    def __str__(self) -> str:
        names = list(dict.fromkeys(ref.name for ref in walk(self) if isinstance(ref, Ref)))
        return f"the expression in {', '.join(names[:3])}" if names else "the expression"

    def sum(self, *dims: Dim) -> Expr:
        """Add up over the given dimensions, or over all of them."""
        return self._reduce("sum", dims)

    def prod(self, *dims: Dim) -> Expr:
        return self._reduce("prod", dims)

    def min(self, *dims: Dim) -> Expr:
        return self._reduce("min", dims)

    def max(self, *dims: Dim) -> Expr:
        return self._reduce("max", dims)

    def mean(self, *dims: Dim) -> Expr:
        return self.sum(*dims) / math.prod(len(self._own(dim.name)) for dim in dims or self.dims)

    def sel(self, *subsets: Dim, **labels: object) -> Expr:
        """Keep part of a dimension, `x.sel(adults)`, or one element, `x.sel(age="old")`."""
        picks: dict[Dim, Expr] = {}
        for subset in subsets:
            own = self._own(subset.name)
            picks[own] = Array((subset,), [own.position(label) for label in subset.labels])
        for name, label in labels.items():
            picks[self._own(name)] = Const(self._own(name).position(label))
        return Take(self, picks)

    def at(self, dim: Dim, position: Value) -> Expr:
        """The element at a computed position, counted from 0 and rounded down."""
        return Take(self, {self._own(dim.name): as_expr(position)})

    def expand(self, dim: Dim, fill: Value = 0.0) -> Expr:
        """Widen a subset to the whole of `dim`, with `fill` in the other elements."""
        own = self._own(dim.name)
        sources = np.full(len(dim), -1)
        sources[[dim.position(label) for label in own.labels]] = np.arange(len(own))
        return self._rearrange(own, dim, sources, fill)

    def shift(self, dim: Dim, by: int = 1, fill: Value = 0.0) -> Expr:
        """Move every element `by` places along `dim`, with `fill` in the places left empty."""
        own = self._own(dim.name)
        return self._rearrange(own, own, np.arange(len(own)) - by, fill)

    def _rearrange(self, old: Dim, new: Dim, sources: np.ndarray, fill: Value) -> Expr:
        empty = (sources < 0) | (sources >= len(old))
        moved = Take(self, {old: Array((new,), np.clip(sources, 0, len(old) - 1))})
        return Cases(Array((new,), empty), [moved, fill]) if empty.any() else moved

    def _reduce(self, kind: Reduction, dims: Dims) -> Expr:
        for dim in dims:
            if not isinstance(dim, Dim):
                raise ModelError(f"{caller()}: {kind}() takes dimensions, not {dim!r}.")
            if dim != self._own(dim.name):
                raise ModelError(
                    f"{caller()}: {self} is over {self._own(dim.name)}, not {dim}. "
                    f"Select the elements with .sel() before .{kind}()."
                )
        return Reduce(kind, self, tuple(dict.fromkeys(dims)) or self.dims)

    def _own(self, name: str) -> Dim:
        for dim in self.dims:
            if canonical(dim.name) == canonical(name):
                return dim
        raise ModelError(
            f"{caller()}: {self} has no dimension '{name}'; it has {describe(self.dims)}."
        )


Value: TypeAlias = Expr | float


class Const(Expr):
    def __init__(self, value: float) -> None:
        super().__init__(())
        self.value = float(value)


class Array(Expr):
    """Fixed numbers that are part of the structure: masks, positions, mappings."""

    def __init__(self, dims: Dims, values: ArrayLike) -> None:
        super().__init__(dims)
        self.values = np.array(values, dtype=np.float64, order="C").reshape(shape_of(dims))
        self.values.flags.writeable = False


class Position(Expr):
    """0, 1, 2, ... along a dimension."""

    def __init__(self, dim: Dim) -> None:
        super().__init__((dim,))


class ClockValue(Expr):
    """A reading of the clock. `step_time` is `time` held still through the stages of a step."""

    def __init__(self, field: ClockField) -> None:
        super().__init__(())
        self.field = field


class Ref(Expr):
    """The value of a variable."""

    def __init__(self, name: str, dims: Dims = ()) -> None:
        super().__init__(dims)
        self.name = name
        self.key = canonical(name)

    def __str__(self) -> str:
        return f"'{self.name}'"

    def __repr__(self) -> str:
        return f"<{self.name}{describe(self.dims) if self.dims else ''}>"


class Op(Expr):
    """An operation of `ARITY`, cell by cell."""

    def __init__(self, name: str, *operands: Value) -> None:
        if name != "add" and ARITY[name] != len(operands):
            raise TypeError(f"{name} takes {ARITY[name]} operands")
        children = [as_expr(operand) for operand in operands]
        super().__init__(merge([child.dims for child in children]), children)
        self.name = name

    def with_children(self, children: Sequence[Expr]) -> Expr:
        return Op(self.name, *children)


class Reduce(Expr):
    """Combine the cells along some dimensions, in order."""

    def __init__(self, kind: Reduction, operand: Expr, over: Dims) -> None:
        super().__init__(tuple(dim for dim in operand.dims if dim not in over), [operand])
        self.kind, self.operand, self.over = kind, operand, over

    def with_children(self, children: Sequence[Expr]) -> Expr:
        return Reduce(self.kind, children[0], self.over)


class Search(Reduce):
    """The first position at which something is true, or the dimension's length if there is none.

    `operand` is the position where it is true, and the length where not. So this is their least,
    but the cells after the one that is found are not computed, and a NaN in them does not count.
    """

    def __init__(self, operand: Expr, along: Dim) -> None:
        super().__init__("min", operand, (along,))

    def with_children(self, children: Sequence[Expr]) -> Expr:
        return Search(children[0], *self.over)


class Take(Expr):
    """Read `operand` at the positions that `picks` gives for some of its dimensions.

    This is selection, shifting, renaming and mapping. A fixed pick (see `is_fixed`) must be in
    range. A computed one is rounded down, and gives NaN when out of range.
    """

    def __init__(self, operand: Expr, picks: dict[Dim, Expr]) -> None:
        self.operand = operand
        self.picks = {dim: picks[dim] for dim in operand.dims if dim in picks}
        for dim, pick in self.picks.items():
            _check_range(pick, dim)
        groups = (self.picks[dim].dims if dim in picks else (dim,) for dim in operand.dims)
        dims = tuple(dict.fromkeys(dim for group in groups for dim in group))
        super().__init__(dims, [operand, *self.picks.values()])

    def with_children(self, children: Sequence[Expr]) -> Expr:
        return Take(children[0], dict(zip(self.picks, children[1:], strict=True)))


class Cases(Expr):
    """Different equations for different cells: `selector` holds each cell's branch number.

    Only a cell's own branch is read, so one element may be computed from another.
    """

    def __init__(self, selector: Array, branches: Iterable[Value]) -> None:
        children = [as_expr(branch) for branch in branches]
        if not 0 <= selector.values.min() <= selector.values.max() < len(children):
            raise ValueError("a cell selects a branch that does not exist")
        super().__init__(merge([*(child.dims for child in children), selector.dims]), children)
        self.selector = selector

    def with_children(self, children: Sequence[Expr]) -> Expr:
        return Cases(self.selector, children)


class Lookup(Expr):
    """Read a table (a graphical function or a series) at `x`.

    `picks` holds a position for each of the table's dimensions, as in `Take`. `interpolation`
    replaces the table's own. `part` asks for the x of the first or last point instead.
    """

    def __init__(
        self,
        table: Ref,
        x: Value,
        picks: Sequence[Expr] | None = None,
        interpolation: Interpolation | None = None,
        part: Literal["y", "first_x", "last_x", "count"] = "y",
    ) -> None:
        self.table, self.x, self.interpolation, self.part = table, as_expr(x), interpolation, part
        self.picks = tuple(map(Position, table.dims)) if picks is None else tuple(picks)
        for dim, pick in zip(table.dims, self.picks, strict=True):
            _check_range(pick, dim)
        picked = tuple(dict.fromkeys(dim for pick in self.picks for dim in pick.dims))
        super().__init__(merge([picked, self.x.dims]), [self.x, *self.picks])

    def with_children(self, children: Sequence[Expr]) -> Expr:
        return Lookup(self.table, children[0], children[1:], self.interpolation, self.part)


class Draw(Expr):
    """A uniform random number in (0, 1), set by the run's seed, member, stream, cell and step.

    A model file may give a `seed` of its own as well. One of 0 is the same as none.
    """

    def __init__(self, stream: str, dims: Dims = (), seed: Expr | None = None) -> None:
        seeds = [] if seed is None else [seed]
        super().__init__(merge([dims, *(each.dims for each in seeds)]), seeds)
        self.stream = canonical(stream)

    def with_children(self, children: Sequence[Expr]) -> Expr:
        return Draw(self.stream, self.dims, *children)


def is_fixed(pick: Expr) -> bool:
    """Whether a position is known before the model runs."""
    return isinstance(pick, Const | Array | Position)


def fixed_values(pick: Expr) -> np.ndarray:
    """The positions of a fixed pick, over its own dimensions."""
    if isinstance(pick, Const):
        return np.array(math.floor(pick.value))
    if isinstance(pick, Array):
        return np.floor(pick.values).astype(np.int64)
    return np.arange(len(pick.dims[0]))


def _check_range(pick: Expr, dim: Dim) -> None:
    if is_fixed(pick):
        positions = fixed_values(pick)
        if positions.min() < 0 or positions.max() >= len(dim):
            raise ModelError(
                f"{caller()}: a position lies outside '{dim.name}', "
                f"which runs from 0 to {len(dim) - 1}."
            )


def as_expr(value: object) -> Expr:
    if isinstance(value, Expr):
        return value
    if isinstance(value, numbers.Real | np.bool_):
        return Const(float(value))
    hint = "Declare arrays with param(..., dims=...), and call a graphical function on its input."
    raise ModelError(f"{caller()}: {value!r:.60} cannot stand in an equation. {hint}")


def walk(*roots: Expr) -> Iterator[Expr]:
    """Every node once, parents first."""
    seen: dict[int, Expr] = {}
    pending = list(roots[::-1])
    while pending:
        node = pending.pop()
        if id(node) not in seen:
            seen[id(node)] = node
            pending += node.children[::-1]
    return iter(seen.values())


def rewrite(root: Expr, change: Callable[[Expr], Expr]) -> Expr:
    """Rebuild a tree from the leaves up, passing each node through `change`."""
    done: dict[int, Expr] = {}

    def visit(node: Expr) -> Expr:
        if id(node) not in done:
            children = [visit(child) for child in node.children]
            same = all(new is old for new, old in zip(children, node.children, strict=True))
            done[id(node)] = change(node if same else node.with_children(children))
        return done[id(node)]

    return visit(root)
