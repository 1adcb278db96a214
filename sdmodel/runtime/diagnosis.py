"""Find which variable first stopped being finite, and when.

A fast kernel only notes that a member failed. That member is run again on a strict kernel, which
checks every value and stops at once.
"""

from collections.abc import Iterator

import numpy as np

from sdmodel.compiler.build import Recipe, plan_for
from sdmodel.compiler.job import FAULT_IN_SETUP
from sdmodel.compiler.kernel import kernel_for
from sdmodel.compiler.planning.ordering import Recurrence, Statement, Task
from sdmodel.compiler.planning.plan import Plan
from sdmodel.model.changes.overrides import Draws
from sdmodel.model.dependence.dependencies import CellReader, place_of
from sdmodel.model.dimensions import Floats, Ints, cell_name, size_of
from sdmodel.model.names import listing
from sdmodel.model.structure import Structure
from sdmodel.runtime.execution import Execution
from sdmodel.runtime.request import Request


def explain_fault(request: Request, draws: Draws, member: int) -> str:
    kernel = kernel_for(request.model, request.outputs, 1, request.clock.method, strict=True)
    execution = Execution(kernel, request, draws.some(slice(member, member + 1)))
    execution.run()
    workspace, slots = execution.last_workspace()[:, 0], kernel.layout.slots
    plan = plan_for(request.model, Recipe(request.outputs, 1, request.clock.method, strict=True))
    when = f"at time {workspace[kernel.layout.register('time')]:.10g}"
    for statement, cells in _in_order(plan, execution.faults[0] == FAULT_IN_SETUP):
        values = workspace[slots[statement.key] + cells]
        if not np.isfinite(values).all():
            first = np.isfinite(values).argmin()
            variable, cell = statement.variable, int(cells[first])
            name = cell_name(variable.part_of or variable.name, variable.dims, cell)
            what = "NaN (not a number)" if np.isnan(values[first]) else "infinite"
            inputs = _inputs(request.model, statement, cell, workspace, slots)
            return f"{variable.origin}: '{name}' became {what} {when}.{inputs}"
    return f"A value stopped being finite {when}."


def _in_order(plan: Plan, in_setup: bool) -> Iterator[tuple[Statement, Ints]]:
    tasks: list[Task] = plan.setup
    if not in_setup:
        levels = [Statement(v.key, v.dims, v.ref, v) for v in (*plan.stocks, *plan.states)]
        tasks = [*levels, *plan.rates, *plan.transitions, *plan.report]
    for task in tasks:
        if isinstance(task, Recurrence):
            yield from ((task.statements[i], task.cells(i, number)) for i, number in task.order)
        else:
            yield task, np.arange(size_of(task.dims))


def _inputs(
    model: Structure, statement: Statement, cell: int, workspace: Floats, slots: dict[str, int]
) -> str:
    place = place_of(statement.dims, cell)
    reader = CellReader(model.variables.keys() - {statement.key})
    values = []
    for key, used in dict.fromkeys(reader.reads(statement.equation, place)):
        variable = model.variables[key]
        name = cell_name(variable.name, variable.dims, used)
        values.append(f"{name} = {workspace[slots[key] + used]:g}")
    return f" It was computed from {listing(values)}." if values else ""
