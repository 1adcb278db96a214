"""How fast a model of scalars could run: its operations, at this processor's best pace for each."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from math import frexp

import numpy as np

from benchmarks.cases import Case
from benchmarks.timing import best, show
from sdmodel.compiler import machine
from sdmodel.compiler.build import Recipe, plan_for
from sdmodel.compiler.codegen import ir
from sdmodel.compiler.codegen.lanes import Code
from sdmodel.compiler.codegen.operations import operate
from sdmodel.compiler.planning.ordering import statements_of
from sdmodel.model.expressions import Const, Expr, Lookup, Op, Ref, walk

# What is timed for each kind. Adding and multiplying have separate units, so take turns.
_KINDS = {"divisions": ["div"], "exp, log and pow": ["pow"], "other arithmetic": ["add", "mul"]}
_INDEPENDENT = 12  # enough to keep every unit busy, and few enough to stay in registers
_TURNS = 20_000


def floor(case: Case, measured: float, peer: float | None) -> None:
    """`measured` and `peer` are the seconds that a member takes here and in SDEverywhere."""
    lanes = machine.host().lanes
    plan = plan_for(case.model, Recipe((case.output,), lanes, "euler"))
    step = [each for task in (*plan.rates, *plan.transitions) for each in statements_of(task)]
    nodes = {_form(node): node for node in walk(*(each.equation for each in step))}.values()
    counts = sum(map(_operations, nodes), Counter({"other arithmetic": 2 * len(plan.stocks)}))
    lookups = sum(isinstance(node, Lookup) for node in nodes)
    print(f"A step of {lanes} members, with {lookups} lookups and no search or check")
    totals = []
    for kind, names in _KINDS.items():
        pace = _pace(names)
        totals.append(counts[kind] * pace)
        show(f"{kind}: {counts[kind]}, at {pace * 1e9:.2g} ns", totals[-1])
    to_member = case.model.clock.steps / lanes
    for what, seconds in (
        ("a member, if all kinds overlapped", max(totals) * to_member),
        ("a member, if none did", sum(totals) * to_member),
        ("a member, as measured", measured),
    ):
        show(f"{what} (SDEverywhere: {peer / seconds:.1f} times)" if peer else what, seconds)


def _operations(node: Expr) -> Counter[str]:
    if isinstance(node, Lookup):  # two comparisons with the row's ends, and a straight line
        return Counter({"other arithmetic": 5})
    if not isinstance(node, Op) or node.name == "neg":  # which becomes a subtraction
        return Counter()
    if node.name in ("exp", "log", "pow"):
        return Counter({"exp, log and pow": 1})
    divisor = node.children[-1]  # LLVM multiplies where that is exact: for a power of two
    if node.name == "div" and not (isinstance(divisor, Const) and frexp(divisor.value)[0] == 0.5):
        return Counter({"divisions": 1})
    return Counter({"other arithmetic": len(node.children) - 1 if node.name == "add" else 1})


def _form(node: Expr) -> object:
    """The same for equal parts of equations, which are computed once."""
    if isinstance(node, Op):
        return node.name, *map(_form, node.children)
    if isinstance(node, Const):
        return "number", node.value
    return node.key if isinstance(node, Ref) else id(node)


def _pace(names: Sequence[str]) -> float:
    """Seconds for one operation on all lanes, where none has to wait for another."""
    module, host = ir.Module(), machine.host()
    code = Code(module, "pace", host.lanes, ir.VOID, [ir.POINTER])
    places = [code.address(code.args[0], i, code.reals) for i in range(_INDEPENDENT + 1)]
    operand, *starts = (code.ir.load(place, code.reals, align=8) for place in places)
    values = list(map(code.local, starts))
    for _ in code.count(_TURNS):
        for name in names:
            for value in values:
                code.ir.store(operate(code, name, code.ir.load(value), operand), value)
    for value, place in zip(values, places[1:], strict=True):
        code.ir.store(code.ir.load(value), place, align=8)
    code.ir.ret()
    program = machine.Program([machine.assemble(str(module), host)], "pace")
    numbers = np.full((_INDEPENDENT + 1, host.lanes), 1 + 1e-9 * np.pi)
    seconds = best(partial(program.call, numbers.ctypes.data), 15)
    return seconds / (_TURNS * _INDEPENDENT * len(names))
