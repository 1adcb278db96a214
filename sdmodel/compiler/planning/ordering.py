"""Put equations in an order in which each comes after those it reads."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sdmodel.compiler.planning.slicing import slice_order
from sdmodel.errors import ModelError
from sdmodel.model.dependence.circles import by_level, groups, is_circle
from sdmodel.model.dependence.dependencies import (
    Cell,
    CellReader,
    dependency_graph,
    place_of,
    places,
    reads,
    upstream,
)
from sdmodel.model.dependence.networks import nx
from sdmodel.model.dimensions import Dims, Ints, cell_name, shape_of, size_of
from sdmodel.model.expressions import Expr
from sdmodel.model.variables import Auxiliary, State, Stock, Variable

MAX_RECURRENT_CELLS = 1_000_000
_CELLS_IN_CACHE = 20_000


@dataclass(frozen=True, eq=False)
class Statement:
    """Fill the array `key` from `equation`, then apply `refine` to it `rounds` times."""

    key: str
    dims: Dims
    equation: Expr
    variable: Variable  # whom to name if it goes wrong
    refine: Expr | None = None
    rounds: int = 0
    checked: bool = True  # whether a NaN or an infinity in it is a fault

    @property
    def is_plain(self) -> bool:
        """Whether it is a variable's own value, filled in one go. The driver reads inner names."""
        return self.refine is None and self.key == self.variable.key

    @cached_property
    def needs(self) -> list[str]:
        refining = [] if self.refine is None else reads(self.refine)
        return [*reads(self.equation), *(key for key in refining if key != self.key)]


@dataclass(frozen=True, eq=False)
class Recurrence:
    """Arrays whose cells read one another. Each row of `order` is a statement and a slice of it."""

    statements: tuple[Statement, ...]
    cuts: tuple[Dims, ...]  # for each statement, the dimensions along which a slice is one place
    order: Ints

    def cells(self, statement: int, number: int) -> Ints:
        dims, cut = self.statements[statement].dims, place_of(self.cuts[statement], number)
        every = np.arange(size_of(dims)).reshape(shape_of(dims))
        return np.ravel(every[tuple(cut.get(dim, slice(None)) for dim in dims)])


Task = Statement | Recurrence


def statements_of(task: Task) -> tuple[Statement, ...]:
    return task.statements if isinstance(task, Recurrence) else (task,)


def schedule(statements: Mapping[str, Statement], wanted: Collection[str]) -> list[Task]:
    """Order the wanted statements and those they need."""
    every = {key: each.needs for key, each in statements.items()}
    keys = upstream(every, wanted)
    needs = {key: own for key, own in every.items() if key in keys}
    if sum(size_of(statements[key].dims) for key in needs) <= _CELLS_IN_CACHE:
        ordered = by_level(needs)  # so that the processor can overlap neighbours
    else:  # depth first, so that an array is read soon after it is filled
        rank = {key: i for i, key in enumerate(needs)}
        first = {key: needs[key] for key in wanted if key in needs} | needs
        ordered = [sorted(group, key=rank.__getitem__) for group in groups(first)]
    return [
        _recurrence({key: statements[key] for key in group})
        if is_circle(group, needs)
        else statements[group[0]]
        for group in ordered
    ]


def _recurrence(group: dict[str, Statement]) -> Recurrence:
    """Variables in a circle are sound so long as their cells are not."""
    for key, statement in group.items():
        if statement.refine is not None:
            # An iteration is solved whole, so it cannot wait for some of its own cells.
            circle = nx.find_cycle(dependency_graph({k: s.needs for k, s in group.items()}), key)
            raise _loop_error([(group[start], None) for start, _ in circle])
    sliced = slice_order({key: (each.dims, each.equation) for key, each in group.items()})
    cuts, order = sliced or ({key: each.dims for key, each in group.items()}, _by_cell(group))
    number = {key: i for i, key in enumerate(group)}
    rows = np.array([(number[key], place) for key, place in order])
    return Recurrence(tuple(group.values()), tuple(cuts.values()), rows)


def _by_cell(group: dict[str, Statement]) -> list[Cell]:
    """Slow, but exact, and so the only way that can show a circle to be real."""
    if sum(size_of(each.dims) for each in group.values()) > MAX_RECURRENT_CELLS:
        raise next(iter(group.values())).variable.error(
            f"it depends on itself through more than {MAX_RECURRENT_CELLS:,} cells."
        )
    reader = CellReader(group)
    cells: nx.DiGraph[Cell] = nx.DiGraph()
    for key, statement in group.items():
        for cell, place in enumerate(places(statement.dims)):
            cells.add_node((key, cell))
            cells.add_edges_from((c, (key, cell)) for c in reader.reads(statement.equation, place))
    try:
        return list(nx.topological_sort(cells))
    except nx.NetworkXUnfeasible:
        raise _loop_error([(group[k], cell) for (k, cell), _ in nx.find_cycle(cells)]) from None


def _loop_error(circle: list[tuple[Statement, int | None]]) -> ModelError:
    variables = [statement.variable for statement, _ in circle]
    names = [
        each.variable.name if cell is None else cell_name(each.variable.name, each.dims, cell)
        for each, cell in circle
    ]
    at_start = any(
        isinstance(each.variable, Stock | State)
        or (isinstance(each.variable, Auxiliary) and each.equation is each.variable.initial)
        for each, _ in circle
    )
    what = "initial values that depend on each other" if at_start else "algebraic loop"
    cure = (
        "Give one of the stocks an initial value that does not depend on the others."
        if at_start
        else "A feedback loop must pass through a stock, a smooth or a delay."
    )
    lines = dict.fromkeys(f"  '{each.name}' is declared at {each.origin}" for each in variables)
    path = " -> ".join([*names, names[0]])
    return variables[0].error("\n".join([f"{what}: {path}", *lines, cure]))
