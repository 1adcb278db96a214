"""Write each phase of a plan as functions that fill the workspace."""

import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from sdmodel.compiler.codegen.equations import Equations
from sdmodel.compiler.codegen.ir import I64, POINTER, VOID
from sdmodel.compiler.codegen.lanes import IR, Code
from sdmodel.compiler.codegen.looping import Place
from sdmodel.compiler.codegen.workspace import Watch, Workspace
from sdmodel.compiler.planning.layout import Layout
from sdmodel.compiler.planning.ordering import Recurrence, Statement, Task, statements_of
from sdmodel.compiler.planning.plan import Plan
from sdmodel.model.dimensions import size_of
from sdmodel.model.expressions import Expr, Reduce, Ref, walk
from sdmodel.model.variables import inner_name, round_of

ARGUMENTS = ("workspace", "constants", "rows", "directory")
# LLVM's time grows faster than a function's length, so a long phase is cut up.
_TASKS_PER_FUNCTION = 400
# Turns of an innermost loop, past which a task wins back in one run the time to optimise it.
_BUSY_TURNS = 50_000

Piece = tuple[str, int]  # a phase, and the number of one of its functions


def write_phases(
    module: IR, plan: Plan, layout: Layout, lanes: int, strict: bool
) -> dict[str, list[str]]:
    """The functions to call, in order, for each phase. `strict` checks every value for faults."""
    pieces = {
        (phase, number): some
        for phase, tasks in plan.phases.items()
        for number, some in enumerate(_cut(tasks))
    }
    phases: dict[str, list[str]] = {phase: [] for phase in plan.phases}
    passing = {} if strict else _passing(plan, pieces)
    for (phase, number), tasks in pieces.items():
        code = Code(module, f"{phase}.{number}", lanes, VOID, [POINTER] * len(ARGUMENTS))
        code.ir.linkage, code.ir.argument_attributes = "internal", "noalias"
        code.ir.attributes = "alignstack(64)"  # or spilled vectors straddle cache lines
        code.ir.attributes += " noinline"  # or LLVM joins the pieces again
        code.ir.is_busy = phase != "setup" and _is_busy(tasks[0])
        equations = Equations(Workspace(code, code.args[0], layout), plan.uniform)
        _Writer(equations, strict, passing.get((phase, number), set())).write(tasks)
        phases[phase].append(code.ir.name)
    return phases


def _cut(tasks: Sequence[Task]) -> Iterator[list[Task]]:
    """Busy tasks are kept apart from the others, so that they can be optimised alone."""
    for _, alike in itertools.groupby(tasks, _is_busy):
        while some := list(itertools.islice(alike, _TASKS_PER_FUNCTION)):
            yield some


def _is_busy(task: Task) -> bool:
    def turns(node: Expr) -> int:
        sums = (each for each in walk(node) if isinstance(each, Reduce))
        return max((size_of(each.operand.dims) for each in sums), default=0)

    return any(
        max(size_of(each.dims), turns(each.equation)) * (1 + each.rounds) >= _BUSY_TURNS
        for each in statements_of(task)
    )


def _passing(plan: Plan, pieces: Mapping[Piece, Sequence[Task]]) -> dict[Piece, set[str]]:
    """The scalars of each piece that nothing else reads, and that need not be stored."""
    shared = {each.key for each in (*plan.outputs, *plan.stocks, *plan.states)}
    scalars: dict[Piece, set[str]] = {}
    for piece, tasks in pieces.items():
        plain = (task for task in tasks if isinstance(task, Statement) and task.is_plain)
        scalars[piece] = {each.key for each in plain if not each.dims}
        needs = {key for task in tasks for each in statements_of(task) for key in each.needs}
        shared |= needs - scalars[piece]
    return {piece: keys - shared for piece, keys in scalars.items()}


class _Writer:
    def __init__(self, equations: Equations, strict: bool, passing: set[str]) -> None:
        self.equations, self.strict, self.passing = equations, strict, passing
        self.code, self.workspace = equations.code, equations.workspace
        self.slots = equations.layout.slots
        self.watch = Watch(self.workspace)
        self.code.known["swap"] = self.workspace.get("swap")  # once, and not in every loop

    def write(self, tasks: Sequence[Task]) -> None:
        for task in tasks:
            if isinstance(task, Recurrence):
                self._recurrence(task)
            elif task.refine is not None:
                self._iteration(task, task.refine)
            else:
                self._fill(Ref(task.key, task.dims), task.equation, task.checked)
        self.watch.report()
        self.code.ir.ret()

    def _fill(self, target: Ref, equation: Expr, checked: bool = True) -> None:
        for place in self.equations.places(target.dims, {}, equation):
            self.equations.remember(target, place, self._assign(target, equation, place, checked))

    def _assign(self, target: Ref, equation: Expr, place: Place, checked: bool = True) -> IR:
        value = self.equations.value(equation, place)
        if target.key not in self.passing:
            slot = self.equations.loops.cell(target.dims, place, self.workspace.first(target.key))
            self.workspace.store(slot, value)
        if checked and (self.strict or self.equations.is_fragile(equation)):
            self.watch.check(value)
            if not target.dims:  # or LLVM puts off every check to the end, and spills the values
                self.watch.report()
        return value

    def _iteration(self, statement: Statement, refine: Expr) -> None:
        key, dims = statement.key, statement.dims
        refined = Ref(inner_name("refined", key), dims)
        with self.code.scope():
            self._fill(Ref(key, dims), statement.equation)
        for turn in self.code.count(statement.rounds):
            with self.code.scope():
                self.workspace.store(self.slots[round_of(key).key], self.code.to_real(turn))
                self._fill(refined, refine)
                self.workspace.copy(self.slots[refined.key], self.slots[key], size_of(dims))

    def _recurrence(self, recurrence: Recurrence) -> None:
        """Walk a table of slices, so that the code's length does not depend on their number."""
        code, constants = self.code, self.equations.constants
        table = self.equations.layout.constant(recurrence.order.astype(np.int64))
        for row in code.count(len(recurrence.order)):
            number, cell = (
                code.load(constants, code.offset(row, 2, table + i), I64) for i in (0, 1)
            )
            for case in code.switch(number, range(len(recurrence.statements))):
                statement, place, rest = recurrence.statements[case], {}, cell
                for dim in reversed(recurrence.cuts[case]):
                    place[dim] = code.op("urem", rest, len(dim))
                    rest = code.op("udiv", rest, len(dim))
                target = Ref(statement.key, statement.dims)
                others = tuple(dim for dim in statement.dims if dim not in place)
                for inner in self.equations.places(others, place, statement.equation):
                    self._assign(target, statement.equation, inner)
