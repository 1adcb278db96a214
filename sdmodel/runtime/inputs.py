"""Put a request's overrides and draws in the form that a kernel takes."""

import numpy as np

from sdmodel.compiler.build import graphs_of
from sdmodel.compiler.codegen.tables import pack
from sdmodel.compiler.kernel import Kernel
from sdmodel.model.changes.overrides import Draws, Overrides
from sdmodel.model.dimensions import Floats, Ints
from sdmodel.model.variables import Parameter, Variable, inner_name
from sdmodel.runtime.request import Request


def numbers(kernel: Kernel, request: Request) -> Floats:
    inputs = kernel.inputs.copy() if request.inputs.numbers else kernel.inputs
    put_numbers(kernel, request.inputs, inputs)
    return inputs


def put_numbers(kernel: Kernel, changes: Overrides, inputs: Floats) -> None:
    for variable, cells, values in changes.numbers:
        first = _first_slot(kernel, variable)
        if first is not None:
            inputs[first + cells] = values


def tables(kernel: Kernel, request: Request) -> tuple[Floats, Ints]:
    if not request.inputs.graphs:
        return kernel.tables
    return pack(kernel.layout.tables, graphs_of(request.model) | request.inputs.graphs)


def queue(kernel: Kernel, request: Request, horizon: int) -> Floats:
    """What the pipelines hold at the first step."""
    if request.resume is None or not kernel.layout.pipelines:
        return np.full((horizon, kernel.layout.queue_rows), np.nan)
    pipelines = map(request.model.variable, kernel.layout.pipelines)
    return np.vstack([request.resume.queue(each, horizon) for each in pipelines]).T.copy()


def in_transit(kernel: Kernel, left: Floats, step: int) -> dict[str, list[tuple[int, int, float]]]:
    """The reverse: from the queue that a run has left, what is due after this step."""
    found = {}
    for key, first in kernel.layout.pipelines.items():
        rows = left.T[first : first + kernel.layout.levels[key]]
        due = np.argwhere(~np.isnan(rows)).tolist()
        found[key] = [(cell, when, rows[cell, when]) for cell, when in due if when > step]
    return found


def draw_slots(kernel: Kernel, draws: Draws) -> tuple[Ints, list[int]]:
    """The slots to fill, and the rows of the draws that fill them."""
    firsts = [_first_slot(kernel, variable) for variable, _ in draws.cells]
    slots = {i: first + draws.cells[i][1] for i, first in enumerate(firsts) if first is not None}
    return np.array(list(slots.values()), dtype=np.int64), list(slots)


def _first_slot(kernel: Kernel, variable: Variable) -> int | None:
    """None where the kernel's outputs do not depend on the variable."""
    key = variable.key if isinstance(variable, Parameter) else inner_name("start", variable.key)
    return kernel.layout.slots.get(key)
