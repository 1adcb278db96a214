"""Where every value lives while a run is under way.

The workspace is an array of slots. A slot holds one cell of one variable for every lane.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import get_args

import numpy as np

from sdmodel.compiler.planning.plan import Plan
from sdmodel.compiler.planning.reuse import shared_places
from sdmodel.model.clock import Method
from sdmodel.model.dimensions import Floats, size_of
from sdmodel.model.expressions import ClockField, Interpolation, Lookup
from sdmodel.model.variables import Graph, Variable, inner_name, round_of

INTEGER_REGISTERS = ("seed", "member", "fault", "swap")
_REGISTERS = (*get_args(ClockField), *INTEGER_REGISTERS)
_MOST_COPIED = 256  # cells of states


@dataclass(frozen=True)
class TableUse:
    """One way in which the model reads one table."""

    key: str
    interpolation: Interpolation | None
    part: str


class Layout:
    def __init__(
        self, plan: Plan, method: Method, graphs: Mapping[str, Graph], strict: bool
    ) -> None:
        self.points = {key: max(len(c.x) for c in each.curves) for key, each in graphs.items()}
        self.slots: dict[str, int] = {}
        self.size = 0
        self.parameters = [each.key for each in plan.parameters]
        self.levels = {each.key: size_of(each.dims) for each in (*plan.stocks, *plan.states)}
        # Regions that the driver treats as flat arrays. Partners are laid out in the same order.
        self.inputs = self._region((None, plan.parameters), ("start", [*plan.stocks, *plan.states]))
        self.stocks = self._region((None, plan.stocks))
        self.states = self._region((None, plan.moving_states))
        self.rates = self._region(("rate", plan.stocks))
        self.next_states = self._region(("next", plan.moving_states))
        # Many states trade places with their next values, which is quicker than copying them.
        # The register `swap` is how far the states are from home, where diagnosis looks.
        self.swaps = len(self.states) > _MOST_COPIED and not strict
        staged = plan.stocks if method == "rk4" else []
        self.stage_base = self._region(("base", staged))
        self.stage_sum = self._region(("sum", staged))
        for name in _REGISTERS:
            self.reserve(inner_name("register", name), 1)
        places = {} if strict else shared_places(plan)  # a diagnosis looks at every value
        for statement in plan.statements():
            if statement.key in places:
                self.slots[statement.key] = self.slots[places[statement.key]]
            self.reserve(statement.key, size_of(statement.dims))
            if statement.refine is not None:
                self.reserve(inner_name("refined", statement.key), size_of(statement.dims))
                self.reserve(round_of(statement.key).key, 1)
        for each in plan.held:
            self.slots[inner_name("held", each.key)] = self.slots[inner_name("holding", each.key)]

        self.pipelines: dict[str, int] = {}  # the row of the queue that holds the first cell
        self.queue_rows = 0
        for pipeline in plan.pipelines:
            self.pipelines[pipeline.key] = self.queue_rows
            self.queue_rows += size_of(pipeline.dims)

        # Filled as code is written. Keeping big arrays out of the code keeps compiling quick.
        self.tables: dict[TableUse, int] = {}  # the directory entry of the first cell
        self._table_entries = 0
        self._constants: dict[bytes, int] = {}
        self._constant_count = 0

    def register(self, name: str) -> int:
        return self.slots[inner_name("register", name)]

    def reserve(self, key: str, cells: int) -> int:
        if key not in self.slots:
            self.slots[key] = self.size
            self.size += cells
        return self.slots[key]

    def table(self, lookup: Lookup) -> int:
        use = TableUse(lookup.table.key, lookup.interpolation, lookup.part)
        if use not in self.tables:
            self.tables[use] = self._table_entries
            self._table_entries += size_of(lookup.table.dims)
        return self.tables[use]

    def kept_rows(self, lookup: Lookup | None, slots: int) -> int:
        """Where a lookup keeps the rows that it used last. Those without their own share None's."""
        return self.reserve(inner_name("rows", str(id(lookup))), slots)

    def constant(self, values: np.ndarray) -> int:
        """Where an array of 8-byte numbers starts among the constants."""
        content = values.tobytes()
        if content not in self._constants:
            self._constants[content] = self._constant_count
            self._constant_count += values.size
        return self._constants[content]

    def constants(self) -> Floats:
        return np.frombuffer(b"".join(self._constants), dtype=np.float64)

    def _region(self, *groups: tuple[str | None, Iterable[Variable]]) -> range:
        start = self.size
        for role, variables in groups:
            for each in variables:
                self.reserve(inner_name(role, each.key) if role else each.key, size_of(each.dims))
        return range(start, self.size)
