"""The calls with which a model is written in Python."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypedDict, Unpack

from sdmodel.errors import InputError, ModelError
from sdmodel.model.builtins import delays
from sdmodel.model.builtins.functions import DT, TIME, cos, log, sqrt
from sdmodel.model.clock import Clock, Method
from sdmodel.model.dimensions import Dim, Dims, arrange, describe, merge
from sdmodel.model.expressions import (
    Array,
    Const,
    Draw,
    Expr,
    Interpolation,
    Lookup,
    Ref,
    Value,
    as_expr,
)
from sdmodel.model.flows import end_of, stop_at_last
from sdmodel.model.names import unknown
from sdmodel.model.origin import caller
from sdmodel.model.points import points_by_cell, points_from_rows
from sdmodel.model.structure import Structure
from sdmodel.model.variables import (
    Auxiliary,
    Basis,
    Flow,
    Graph,
    Parameter,
    Series,
    State,
    Stock,
    Variable,
)


class Described(TypedDict, total=False):
    dims: Sequence[Dim]
    unit: str
    doc: str
    basis: Basis


class Sourced(Described, total=False):
    source: str


class GraphRef(Ref):
    """A graphical function, to be called on its input; or a series, to be read at another time."""

    def __call__(self, x: Value) -> Expr:
        return Lookup(self, x)


class Declarations(Structure):
    def __init__(
        self,
        name: str,
        *,
        start: float,
        stop: float,
        dt: float = 1.0,
        save_every: float | None = None,
        method: Method = "euler",
        time_unit: str = "",
    ) -> None:
        try:
            super().__init__(name, Clock(start, stop, dt, save_every, method), time_unit)
        except InputError as error:
            raise ModelError(f"{caller()}: model '{name}': {error}") from None
        self._sector = ""

    @property
    def time(self) -> Expr:
        """The current time, for use in equations."""
        return TIME

    @property
    def dt(self) -> Expr:
        """The length of a step, for use in equations."""
        return DT

    def __getitem__(self, name: str) -> GraphRef:
        """A declared variable, for use in equations."""
        variable = self.variable(name)
        return GraphRef(variable.name, variable.dims)

    def ref(self, name: str, dims: Sequence[Dim] = ()) -> Ref:
        """A variable that is declared further on."""
        return Ref(name, tuple(dims))

    @contextmanager
    def sector(self, name: str) -> Iterator[None]:
        """File what is declared inside the `with` block under a heading."""
        outer, self._sector = self._sector, name
        try:
            yield
        finally:
            self._sector = outer

    def migrate_saved_runs(self, rename: Callable[[str], str | None]) -> None:
        """Let runs resume that were saved before this model's stocks or states were changed.

        `rename` takes a saved cell's name, such as `people[old]`, to today's, or to None.
        """
        self.migrated_level = rename

    def param(
        self,
        name: str,
        value: object,
        *,
        bounds: tuple[float, float] = (-math.inf, math.inf),
        **about: Unpack[Sourced],
    ) -> Ref:
        """A number, or one per cell, that any run may override within `bounds`."""
        fields = self._fields(name, about)
        with _blaming(name):
            values = arrange(value, fields["dims"])
            low, high = bounds
            if not low <= values.min() <= values.max() <= high:
                raise ValueError(f"its value is outside its bounds, {low:g} to {high:g}")
        values.flags.writeable = False
        return self.add(Parameter(**fields, values=values, bounds=(low, high)))

    def graph(
        self,
        name: str,
        x: Sequence[float],
        y: Sequence[object],
        *,
        interpolation: Interpolation = "linear",
        **about: Unpack[Sourced],
    ) -> GraphRef:
        """A graphical function through the points, level beyond its ends."""
        fields = self._fields(name, about)
        with _blaming(name):
            curves = points_from_rows(x, y, fields["dims"])
        self.add(Graph(**fields, curves=curves, interpolation=interpolation))
        return self[name]

    def series(
        self,
        name: str,
        points: object,
        *,
        interpolation: Interpolation = "linear",
        **about: Unpack[Sourced],
    ) -> GraphRef:
        """Values over time, given as `{time: value}`, level beyond the first and last."""
        fields = self._fields(name, about)
        with _blaming(name):
            curves = points_by_cell(points, fields["dims"])
        self.add(Series(**fields, curves=curves, interpolation=interpolation))
        return self[name]

    def stock(self, name: str, initial: object, **about: Unpack[Sourced]) -> Ref:
        """Something that accumulates. Only flows change it."""
        start = _initial(name, initial, about)
        return self.add(Stock(**self._fields(name, about, start), initial=start))

    def flow(
        self,
        name: str,
        rate: Value,
        *,
        source: Expr | None = None,
        target: Expr | None = None,
        along: Dim | None = None,
        **about: Unpack[Described],
    ) -> Ref:
        """A rate out of the stock `source` and into `target`; leave one out for the outside world.

        An end may be part of a stock, `stock.sel(...)`. With `along`, what leaves each element
        of that dimension arrives in the next, and nothing leaves the last.
        """
        drains, fills = (None if end is None else end_of(name, end) for end in (source, target))
        ends = [end for end in (source, target) if end is not None]
        equation = as_expr(rate)
        fields = self._fields(name, about, *ends)
        if not ends:
            raise Variable(**fields).error("a flow needs a source, a target or both.")
        if along is not None:
            if len(ends) < 2 or any(along not in end.dims for end in ends):
                raise Variable(**fields).error(f"both its ends must have the dimension {along}.")
            equation = stop_at_last(equation, along)
        if any(dim not in fields["dims"] for end in ends for dim in end.dims):
            joined = " and ".join(describe(end.dims) for end in ends)
            raise Variable(**fields).error(f"mismatched dimensions: its stocks have {joined}.")
        fields |= {
            "drains": drains,
            "fills": fills,
            "along": along,
            "limits": int(along is not None),
        }
        return self.add(Flow(**fields, equation=equation))

    def aux(self, name: str, equation: Value, **about: Unpack[Sourced]) -> Ref:
        """A quantity computed from others at every moment."""
        equation = as_expr(equation)
        return self.add(Auxiliary(**self._fields(name, about, equation), equation=equation))

    def state(self, name: str, initial: object, **about: Unpack[Sourced]) -> Ref:
        """A quantity that keeps its first value, unless `update` says how it changes."""
        start = _initial(name, initial, about)
        return self.add(State(**self._fields(name, about, start), initial=start))

    def update(self, state: Ref, next_value: Value) -> None:
        """Give a state the value it takes at the end of each step."""
        variable = self.variable(state.name)
        if not isinstance(variable, State) or variable.next is not None:
            raise ModelError(f"{caller()}: '{state.name}' is not a state that awaits its update.")
        self.put(replace(variable, next=as_expr(next_value), origin=caller()))

    def smooth(
        self,
        name: str,
        x: Value,
        time: Value,
        *,
        order: int = 1,
        initial: Value | None = None,
        **about: Unpack[Sourced],
    ) -> Ref:
        """`x` averaged exponentially over `time`. It starts at `x` unless `initial` is given."""
        fields, inputs = self._delayed(name, about, x, time, initial)
        output = delays.smooth(self, Variable(**fields), *inputs, order)
        delays.warn_if_unstable(self, Variable(**fields), inputs[1], order)
        return self.add(Auxiliary(**fields, equation=output))

    def delay(
        self,
        name: str,
        x: Value,
        time: Value,
        *,
        order: int | None = 1,
        initial: Value | None = None,
        **about: Unpack[Sourced],
    ) -> Ref:
        """The outflow of a process that `x` enters and that takes `time` on average.

        A higher order bunches the outflow; with `order=None` all of it takes exactly `time`.
        """
        fields, inputs = self._delayed(name, about, x, time, initial)
        if order is None:
            output = delays.delay_fixed(self, Variable(**fields), *inputs)
        else:
            output = delays.delay(self, Variable(**fields), *inputs, order)
            delays.warn_if_unstable(self, Variable(**fields), inputs[1], order)
        return self.add(Auxiliary(**fields, equation=output))

    def uniform(
        self, name: str, low: Value = 0.0, high: Value = 1.0, **about: Unpack[Sourced]
    ) -> Ref:
        """A random number, new at each step and in each cell. Hold one with `state`."""
        low, high = as_expr(low), as_expr(high)
        fields = self._fields(name, about, low, high)
        equation = low + (high - low) * Draw(name, fields["dims"])
        return self.add(Auxiliary(**fields, equation=equation))

    def normal(
        self, name: str, mean: Value = 0.0, sd: Value = 1.0, **about: Unpack[Sourced]
    ) -> Ref:
        """A normal random number, new at each step and in each cell."""
        fields = self._fields(name, about, as_expr(mean), as_expr(sd))
        equation = mean + sd * standard_normal(name, fields["dims"])
        return self.add(Auxiliary(**fields, equation=equation))

    def _delayed(
        self, name: str, about: Described, x: Value, time: Value, initial: Value | None
    ) -> tuple[dict[str, Any], tuple[Expr, Expr, Expr]]:
        inputs = as_expr(x), as_expr(time), as_expr(x if initial is None else initial)
        return self._fields(name, about, *inputs), inputs

    def _fields(self, name: str, about: Described, *shaped_like: Expr) -> dict[str, Any]:
        """The fields that every variable has. Its dimensions default to those of its equations."""
        for option in about.keys() - Sourced.__optional_keys__:
            problem = unknown("option", option, sorted(Sourced.__optional_keys__))
            raise ModelError(f"{caller()}: '{name}': {problem}")
        dims = _dims(name, about) if "dims" in about else merge([e.dims for e in shaped_like])
        return {**about, "name": name, "dims": dims, "sector": self._sector, "origin": caller()}


def standard_normal(stream: str, dims: Dims) -> Expr:
    """Box and Muller's transform of two uniform draws."""
    radius = sqrt(-2 * log(Draw(f"{stream} #radius", dims)))
    return radius * cos(2 * math.pi * Draw(f"{stream} #angle", dims))


def _dims(name: str, about: Described) -> Dims:
    dims = about.get("dims", ())
    if not isinstance(dims, Sequence) or not all(isinstance(dim, Dim) for dim in dims):
        raise ModelError(f"{caller()}: '{name}': dims must be a list of Dim, not {dims!r:.60}.")
    return tuple(dims)


def _initial(name: str, initial: object, about: Described) -> Expr:
    if isinstance(initial, Expr):
        return initial
    dims = _dims(name, about)
    with _blaming(name):
        values = arrange(initial, dims)
    return Const(values.flat[0]) if (values == values.flat[0]).all() else Array(dims, values)


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    origin = caller()
    try:
        yield
    except (ValueError, TypeError) as problem:
        raise ModelError(f"{origin}: '{name}': {str(problem).rstrip('.')}.") from None
