"""Vensim's functions of lookups and of data."""

import numpy as np

from sdmodel.formats.builtins.randomness import uniform
from sdmodel.formats.builtins.vectors import by_code, iterate
from sdmodel.formats.translation.constants import NotKnown
from sdmodel.formats.translation.library import Lowering
from sdmodel.formats.translation.ranges import take
from sdmodel.formats.translation.report import Refusal
from sdmodel.formats.translation.resampling import at_time, data_times, time_grid
from sdmodel.formats.translation.scope import Scope
from sdmodel.formats.translation.syntax import Node
from sdmodel.model.dimensions import Dim
from sdmodel.model.expressions import MISSING, Array, Const, Expr, Lookup, Position, Reduce, Ref
from sdmodel.model.functions import DT, TIME, clip, divide, maximum, minimum, where
from sdmodel.model.variables import Graph


def between_times(scope: Scope, data: Node, time: Expr, mode: Expr) -> Expr:
    if (modes := scope.translator.peek(mode)) is None or modes.any():
        scope.warn(
            "GET DATA BETWEEN TIMES looks forward and holds backward as Vensim's manual says; "
            "Vensim itself has been seen to give an earlier point"
        )
    readings = [scope.look_up(data, time, how) for how in ("hold", "linear", "ahead")]
    first, last = (scope.look_up(data, time, part=part) for part in ("first_x", "last_x"))
    slack = DT * 1e-6
    inside = (time >= first - slack) & (time <= last + slack)
    return where(inside, by_code(mode, readings, first=-1), MISSING)


def fact(part: str) -> Lowering:
    return lambda scope, data: scope.look_up(data, Const(0.0), part=part)


def time_shift(scope: Scope, data: Expr, shift: Expr) -> Expr:
    """The same points, each `shift` earlier."""
    by = scope.translator.settle(shift, f"the time shift of '{scope.definition.name}'")
    times = data_times(scope, data)
    if not times.size or np.ptp(by):
        raise Refusal("TIME SHIFT takes a data variable and one shift for all its cells")
    grid = time_grid(scope, times - by.flat[0])
    return at_time(scope, data, Lookup(grid, TIME) + shift)


class _PointList:
    """A table's points along a dimension of their own, padded with repeats of the last.

    The x values are the file's, and the y values are read at run time, so overrides count.
    """

    def __init__(self, scope: Scope, table: Node) -> None:
        ref, picks = scope.table(table)
        graph = _graph(scope, ref)
        scope.translator.build_on(graph, scope.definition)
        curves = graph.curves
        self.dim = Dim("#point", range(max(len(curve.x) for curve in curves) + 1))
        padded = [np.pad(c.x, (0, len(self.dim) - len(c.x)), mode="edge") for c in curves]
        self.x = take(Array((*ref.dims, self.dim), padded), picks)
        self.y = scope.look_up(table, self.x, "linear")
        self.real = Position(self.dim) < take(Array(ref.dims, [len(c.x) for c in curves]), picks)
        self.next_x = self.x.shift(self.dim, -1, fill=self.x)

    def total(self, value: Expr) -> Expr:
        return Reduce("sum", value, (self.dim,))


def statistic(kind: str) -> Lowering:
    def lower(scope: Scope, data: Node, start: Expr, end: Expr) -> Expr:
        points = _PointList(scope, data)
        inside = points.real & (points.x >= start) & (points.x <= end)
        count = points.total(inside)
        results = {
            "min": Reduce("min", where(inside, points.y, 1e300), (points.dim,)),
            "max": Reduce("max", where(inside, points.y, -1e300), (points.dim,)),
            "mean": divide(points.total(inside * points.y), count),
        }
        return where(count > 0, results[kind], MISSING)

    return lower


def lookup_area(scope: Scope, table: Node, start: Expr, end: Expr) -> Expr:
    points = _PointList(scope, table)
    first, last = (scope.look_up(table, start, part=part) for part in ("first_x", "last_x"))

    def area_to(x: Expr) -> Expr:
        reached = clip(x, points.x, points.next_x)
        middle = scope.look_up(table, (points.x + reached) / 2)
        beyond = (x - clip(x, first, last)) * scope.look_up(table, x)
        return points.total((reached - points.x) * middle) + beyond

    return area_to(end) - area_to(start)


def random_lookup(
    scope: Scope, table: Node, low: Expr, high: Expr, shift: Expr, stretch: Expr, _: Expr
) -> Expr:
    """The lookup is a density, whose area is inverted by halving."""
    first, last = (scope.look_up(table, shift, part=part) for part in ("first_x", "last_x"))
    ends = [clip((bound - shift) / stretch, first, last) for bound in (low, high)]
    start, end = scope.named("from", minimum(*ends)), scope.named("to", maximum(*ends))
    area = scope.named("area", uniform(scope) * lookup_area(scope, table, start, end))

    def halve(x: Expr, turn: Expr) -> Expr:
        middle = x + (end - start) * 0.5 ** (turn + 1)
        return where(lookup_area(scope, table, start, middle) < area, middle, x)

    return shift + stretch * iterate(scope, "variate", start, 40, halve, area.dims)


def lookup_invert(scope: Scope, table: Node, y: Expr) -> Expr:
    """The first x at which the lookup is y, and :NA: if there is none."""
    points = _PointList(scope, table)
    next_y = scope.look_up(table, points.next_x, "linear")
    crosses = (points.y - y) * (next_y - y) <= 0
    x = points.x + (points.next_x - points.x) * divide(y - points.y, next_y - points.y)
    first = Reduce("min", where(crosses, x, 1e300), (points.dim,))
    return where(first < 1e300, first, MISSING)


def _graph(scope: Scope, ref: Ref) -> Graph:
    try:
        graph = scope.translator.variable(ref.key)
    except NotKnown:
        graph = None
    if not isinstance(graph, Graph):
        raise Refusal(f"it uses '{ref.name}', which has a problem of its own")
    return graph
