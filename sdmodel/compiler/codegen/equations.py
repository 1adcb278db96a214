"""Turn an expression, at one place along its dimensions, into IR."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from sdmodel.compiler.codegen.lanes import IR, Code, Index, is_varying
from sdmodel.compiler.codegen.looping import Loops, Place
from sdmodel.compiler.codegen.operations import MASKING, operate
from sdmodel.compiler.codegen.randomness import draw
from sdmodel.compiler.codegen.tables import LONGEST_SCAN, ROW, Site, look_up
from sdmodel.compiler.codegen.workspace import Workspace
from sdmodel.compiler.planning.faults import Fragility
from sdmodel.model.dimensions import Dim, Dims, size_of
from sdmodel.model.expressions import (
    Array,
    Cases,
    ClockValue,
    Const,
    Draw,
    Expr,
    Lookup,
    Op,
    Position,
    Reduce,
    Ref,
    Search,
    Take,
    is_fixed,
    walk,
)

_MOST_UNROLLED = 2  # cells; writing out more made code no quicker, and compiling slower
_MOST_KEPT_ROWS = 4096  # for one lookup; a larger array searches afresh, to spare memory
_REDUCTIONS = {
    "sum": ("add", -0.0),
    "prod": ("mul", 1.0),
    "min": ("min", math.inf),
    "max": ("max", -math.inf),
}


class Equations:
    """Writes the expressions of one function, which takes `statements.ARGUMENTS`."""

    def __init__(self, workspace: Workspace, uniform: frozenset[str]) -> None:
        self.workspace, self.layout = workspace, workspace.layout
        self.code: Code = workspace.code
        _, self.constants, rows, directory = self.code.args
        self._tables, self._uniform = (rows, directory), uniform
        self.loops = Loops(self.code, self.layout, self.constants)
        self.is_fragile = Fragility()

    def value(self, node: Expr, place: Place) -> IR:
        key = self._identity(node, place)
        found = self.code.known.get(key)
        if found is None:
            found = self.code.known[key] = self.code.value(self._compute(node, place))
        return found

    def remember(self, ref: Ref, place: Place, value: IR) -> None:
        """Let later equations use a value that was just stored, without loading it."""
        self.code.known[self._identity(ref, place)] = value

    def places(self, dims: Dims, place: Place, body: Expr) -> Iterator[Place]:
        """Loop over the cells of `dims`, first computing what of `body` the loop leaves alone."""
        if not dims:
            yield place
            return
        outer = {dim: index for dim, index in place.items() if dim not in dims}
        self._hoist(body, outer)
        for index in self.loops.over(dims[0], body, size_of(dims) <= _MOST_UNROLLED):
            yield from self.places(dims[1:], {**outer, dims[0]: index}, body)

    def _identity(self, node: Expr, place: Place) -> object:
        return node.key if isinstance(node, Ref) else id(node), *map(place.__getitem__, node.dims)

    def _hoist(self, node: Expr, place: Place) -> None:
        pending, seen = [node], set()
        while pending:
            node = pending.pop()
            if all(dim in place for dim in node.dims):
                self.value(node, place)
            elif isinstance(node, Op | Lookup) and id(node) not in seen:
                seen.add(id(node))
                pending.extend(reversed(node.children))

    def _compute(self, node: Expr, place: Place) -> IR:
        match node:
            case Const():
                return node.value
            case Ref():
                slot = self.loops.cell(node.dims, place, self.workspace.first(node.key))
                return self.workspace.load(slot, node.key in self._uniform)
            case Op():
                return self._operate(node, place)
            case Array():
                return self.loops.constant(node.values, node.dims, place)
            case Position():
                return self.code.to_real(place[node.dims[0]])
            case ClockValue():
                return self.workspace.get(node.field)
            case Search():
                return self._search(node, place)
            case Reduce():
                return self._reduce(node, place)
            case Cases():
                return self._choose(node, place)
            case Take():
                picked, inside = self._pick(node.picks, place)
                return self._if_inside(inside, self.value(node.operand, {**place, **picked}))
            case Lookup():
                return self._look_up(node, place)
            case Draw():
                seed, step, member = map(self.workspace.get, ("seed", "step", "member"))
                cell = self.loops.cell(node.dims, place)
                for own in node.children:  # a seed's bits are the high ones, and a member's the low
                    member = self.code.op("xor", member, self.code.bits(self.value(own, place)))
                return draw(self.code, seed, node.stream, cell, self.code.to_int(step), member)
        raise TypeError(f"not a node of the core: {node!r}")

    def _operate(self, node: Op, place: Place) -> IR:
        code, children = self.code, node.children
        if node.name == "otherwise" and any(isinstance(each, Search) for each in walk(children[1])):
            return self._fall_back(node, place)
        values = [self.value(child, place) for child in children]
        if node.name == "pow" and isinstance(children[1], Const) and children[1].value == 2:
            return code.op("fmul", values[0], values[0])
        if node.name in ("and", "or"):
            # As with `where`, the second operand does not count once the first has decided.
            second = self._keep_nan(operate(code, "ne", values[1], 0.0), children[1], values[1])
            branches = (second, 0.0) if node.name == "and" else (1.0, second)
            result = operate(code, "where", values[0], *branches)
        else:
            # Equal parts are computed once. LLVM would miss those that are calls, such as `pow`.
            form = node.name, *(each.text for each in values)
            if form not in code.known:
                code.known[form] = operate(code, node.name, *values)
            result = code.known[form]
        deciding = 1 if node.name in ("where", "and", "or") else 2 * (node.name in MASKING)
        for child, value in zip(children[:deciding], values, strict=False):
            result = self._keep_nan(result, child, value)
        return result

    def _keep_nan(self, result: IR, operand: Expr, value: IR) -> IR:
        if not self.is_fragile(operand):
            return result
        return self.code.select(self.code.is_nan(value), math.nan, result)

    def _look_up(self, node: Lookup, place: Place) -> IR:
        picked, inside = self._pick(dict(zip(node.table.dims, node.picks, strict=True)), place)
        entry = self.loops.cell(node.table.dims, picked, self.layout.table(node))
        cell, cells = self.loops.cell(node.dims, place), size_of(node.dims)
        # A kept row is valid only while it is read for the same curve.
        own = not inside and not is_varying(cell) and cells <= _MOST_KEPT_ROWS
        first = self.layout.kept_rows(node if own else None, ROW * cells if own else ROW)
        kept = self.code.offset(cell, ROW, first) if own else first
        site = Site(entry, kept, own, short=self.layout.points[node.table.key] < LONGEST_SCAN)
        found = look_up(self.workspace, self._tables, site, self.value(node.x, place))
        return self._if_inside(inside, found)

    def _reduce(self, node: Reduce, place: Place) -> IR:
        code = self.code
        operation, neutral = _REDUCTIONS[node.kind]
        total = code.local(code.widen(neutral))
        for inner in self.places(node.over, place, node.operand):
            value, so_far = self.value(node.operand, inner), code.ir.load(total)
            result = operate(code, operation, so_far, value)
            if operation in MASKING:
                result = self._keep_nan(result, node.operand, so_far)
            code.ir.store(result, total)
        return code.ir.load(total)

    def _search(self, node: Search, place: Place) -> IR:
        code, (along,) = self.code, node.over
        none = float(len(along))
        first, counter = code.local(code.widen(none)), code.local(0)
        self._hoist(node.operand, {dim: index for dim, index in place.items() if dim != along})
        with code.forever() as leave_if:
            index, so_far = code.ir.load(counter), code.ir.load(first)
            value = self.value(node.operand, {**place, along: index})
            value = code.select(code.compare("==", so_far, none), value, so_far)
            code.ir.store(value, first)
            leave_if(code.every_lane(code.compare("!=", value, none)))
            leave_if(code.compare("==", index, len(along) - 1))
            code.ir.store(code.op("add", index, 1), counter)
        return code.ir.load(first)

    def _fall_back(self, node: Op, place: Place) -> IR:
        """A search that is seldom needed is made only when it is."""
        code, first = self.code, self.value(node.children[0], place)
        result = code.local(code.widen(first))
        with code.when(code.ir.not_(code.every_lane(code.compare("==", first, first))), False):
            either = operate(code, "otherwise", first, self.value(node.children[1], place))
            code.ir.store(code.widen(either), result)
        return code.ir.load(result)

    def _choose(self, node: Cases, place: Place) -> IR:
        code = self.code
        choice = self._position(node.selector, place)
        if isinstance(choice, int):
            return self.value(node.children[choice], place)
        used = [int(branch) for branch in np.unique(node.selector.values)]
        if is_varying(choice):
            result = self.value(node.children[used[0]], place)
            for branch in used[1:]:
                value = self.value(node.children[branch], place)
                result = code.select(code.compare("==", choice, branch), value, result)
            return result
        chosen = code.local(code.widen(0.0))
        for branch in code.switch(choice, used):
            code.ir.store(code.widen(self.value(node.children[branch], place)), chosen)
        return code.ir.load(chosen)

    def _pick(self, picks: Mapping[Dim, Expr], place: Place) -> tuple[dict[Dim, Index], list[IR]]:
        """Positions that are safe to read, and for each computed one, whether it was in range."""
        code = self.code
        picked, inside = {}, []
        for dim, pick in picks.items():
            if is_fixed(pick):
                picked[dim] = self._position(pick, place)
                continue
            at = self.value(pick, place)
            fits = code.op(
                "and_", code.compare(">=", at, 0.0), code.compare("<", at, float(len(dim)))
            )
            picked[dim] = code.to_int(code.select(fits, at, 0.0))
            inside.append(fits)
        return picked, inside

    def _if_inside(self, inside: list[IR], value: IR) -> IR:
        return self.code.select(self.code.op("and_", *inside), value, math.nan) if inside else value

    def _position(self, pick: Expr, place: Place) -> Index:
        key = ("position", self._identity(pick, place))
        if key not in self.code.known:
            self.code.known[key] = self.loops.position(pick, place)
        return self.code.known[key]
