"""Write LLVM IR for any number of lanes.

A value is either uniform (a scalar that all lanes share) or varying (a vector). Operations widen
their operands as needed. With one lane, everything is a scalar.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

from sdmodel.compiler.codegen import ir
from sdmodel.compiler.codegen.ir import F64, I64

IR: TypeAlias = Any  # a value or a type, or a Python number that will become a value
Index: TypeAlias = Any  # a Python int while the position is known, else 64-bit IR

# LLVM's time to lay out a switch grows with the square of its cases, unless it is to save space.
_MANY_CASES = 256


def is_varying(value: IR) -> bool:
    return type(value) is ir.Value and value.type[0] == "<"


class Code:
    """The body of one function."""

    def __init__(
        self, module: ir.Module, name: str, lanes: int, result: IR, arguments: Sequence[IR]
    ) -> None:
        self.module, self.lanes = module, lanes
        self.ir = ir.Function(module, name, result, arguments)
        self.args = self.ir.args
        self.reals, self.ints = self.wide(F64), self.wide(I64)
        # Values already computed on every path to here, by any key that the caller likes.
        self.known: dict[object, IR] = {}
        self.inlined = 0  # long functions that were written in place

    def wide(self, element: IR) -> IR:
        return element if self.lanes == 1 else ir.vector(element, self.lanes)

    def like(self, value: IR, element: IR) -> IR:
        """The type `element`, as wide as `value` is."""
        return self.wide(element) if is_varying(value) else element

    def value(self, value: IR) -> IR:
        """Turn a Python float or int into IR."""
        return value if type(value) is ir.Value else ir.constant(value)

    def widen(self, value: IR) -> IR:
        value = self.value(value)
        if self.lanes == 1 or is_varying(value):
            return value
        if value.is_constant:
            return ir.constants([value] * self.lanes)
        return self.ir.broadcast(value, self.lanes)

    def match(self, *values: IR) -> list[IR]:
        if self.lanes > 1 and any(map(is_varying, values)):
            return list(map(self.widen, values))
        return [each if type(each) is ir.Value else ir.constant(each) for each in values]

    def op(self, name: str, first: IR, *others: IR) -> IR:
        """An instruction of two operands, such as `fadd` or `xor`, folded from the left."""
        for other in others:
            first = self.ir.binary(name.rstrip("_"), *self.match(first, other))
        return first

    def compare(self, relation: str, a: IR, b: IR) -> IR:
        return self.ir.compare(relation, *self.match(a, b))

    def is_nan(self, value: IR) -> IR:
        return self.compare("nan", value, value)

    def select(self, condition: IR, then: IR, otherwise: IR) -> IR:
        if is_varying(condition):
            then = self.widen(then)
        return self.ir.select(condition, *self.match(then, otherwise))

    def every_lane(self, condition: IR) -> IR:
        if not is_varying(condition):
            return condition
        bits = self.ir.cast("bitcast", condition, f"i{self.lanes}", whole=True)
        return self.ir.compare("==", bits, ir.Value(bits.type, "-1"))

    def to_real(self, index: Index) -> IR:
        if isinstance(index, int):
            return self.value(float(index))
        return self.ir.cast("sitofp", index, F64)

    def to_int(self, value: IR) -> IR:
        return self.ir.cast("fptosi", value, I64)

    def bits(self, value: IR) -> IR:
        return self.ir.cast("bitcast", value, I64)

    def from_bits(self, value: IR) -> IR:
        return self.ir.cast("bitcast", value, F64)

    def offset(self, index: Index, times: Index = 1, plus: Index = 0) -> Index:
        """`index * times + plus`, worked out now as far as it is known."""
        if isinstance(index, int) and isinstance(times, int):
            index = index * times
        elif not (isinstance(times, int) and times == 1):
            index = self.op("mul", index, times)
        if isinstance(index, int) and isinstance(plus, int):
            return index + plus
        if isinstance(index, int) and index == 0:
            return plus
        return index if isinstance(plus, int) and plus == 0 else self.op("add", index, plus)

    def address(self, base: IR, index: Index, element: IR = F64) -> IR:
        return self.ir.address(base, self.value(index), element)

    def load(self, base: IR, index: Index, element: IR = F64) -> IR:
        """`base[index]` of an array that all lanes share. Lanes may ask for different places."""
        return self.each_lane(
            lambda i: self.ir.load(self.address(base, i, element), typ=element), index
        )

    def lane_numbers(self) -> IR:
        numbers = list(map(ir.constant, range(self.lanes)))
        return numbers[0] if self.lanes == 1 else ir.constants(numbers)

    def lane(self, value: IR, lane: int) -> IR:
        return self.ir.extract(value, lane) if is_varying(value) else self.value(value)

    def each_lane(self, scalar: Callable[..., IR], *values: IR) -> IR:
        """Apply a scalar operation lane by lane."""
        if not any(map(is_varying, values)):
            return scalar(*map(self.value, values))
        parts = [scalar(*(self.lane(each, i) for each in values)) for i in range(self.lanes)]
        result = ir.Value(self.wide(parts[0].type), "undef")
        for i, part in enumerate(parts):
            result = self.ir.insert(result, part, i)
        return result

    def intrinsic(self, name: str, *values: IR) -> IR:
        values = tuple(self.match(*values))
        kind = f"v{self.lanes}f64" if is_varying(values[0]) else "f64"
        return self.call_outside(f"llvm.{name}.{kind}", *values)

    def call_outside(self, name: str, *values: IR) -> IR:
        """Call a function of reals that LLVM or the C library provides."""
        result, types = values[0].type, ", ".join(each.type for each in values)
        # LLVM would turn some calls into others, such as pow(2, x) into exp2(x), which may differ.
        traits = "nounwind readnone" + ("" if name.startswith("llvm.") else " nobuiltin")
        self.module.declarations[name] = f'declare {result} @"{name}"({types}) {traits}'
        return self.ir.call(name, result, values)

    def call_shared(self, name: str, body: Callable[..., IR], result: IR, *values: IR) -> IR:
        """Call `body(code, *arguments)`, written once for each mix of uniform and varying."""
        values = tuple(map(self.value, values))
        name += "." + "".join("v" if is_varying(each) else "u" for each in values)
        if name not in self.module.functions:
            code = Code(self.module, name, self.lanes, result, [each.type for each in values])
            code.ir.linkage, code.ir.attributes = "internal", "noinline"
            code.ir.ret(body(code, *code.args))
        return self.ir.call(name, result, values)

    def local(self, first: IR) -> IR:
        """A variable that can be stored to again. LLVM turns it into a register."""
        first = self.value(first)
        place = self.ir.alloca(first.type)
        self.ir.store(first, place)
        return place

    @contextmanager
    def scope(self) -> Iterator[None]:
        """Code that may be skipped or repeated: what it computes is forgotten after it."""
        outer, self.known = self.known, self.known.copy()
        yield
        self.known = outer

    @contextmanager
    def when(self, condition: IR, likely: bool = True) -> Iterator[None]:
        then, after = self.ir.label(), self.ir.label()
        self.ir.branch_if(condition, then, after, rare=not likely)
        self.ir.begin(then)
        with self.scope():
            yield
        self.ir.branch(after)
        self.ir.begin(after)

    @contextmanager
    def forever(self) -> Iterator[Callable[[IR], None]]:
        """A loop, and a function that leaves it if its argument is true."""
        top, after = self.ir.label(), self.ir.label()

        def leave_if(condition: IR) -> None:
            onward = self.ir.label()
            self.ir.branch_if(condition, after, onward)
            self.ir.begin(onward)

        self.ir.branch(top)
        self.ir.begin(top)
        with self.scope():
            yield leave_if
        self.ir.branch(top)
        self.ir.begin(after)

    def count(
        self, count: Index, unroll: bool = False, at_least_once: bool = False
    ) -> Iterator[Index]:
        """Loop from 0 to `count`. The caller's body runs once, or once a turn if unrolled."""
        if isinstance(count, int) and (unroll or count <= 1):
            yield from range(count)
            return
        counter, at_least_once = self.local(0), at_least_once or isinstance(count, int)
        with self.forever() as leave_if:
            index = self.ir.load(counter)
            if not at_least_once:
                leave_if(self.compare(">=", index, count))
            yield index
            following = self.op("add nuw nsw", index, 1)
            self.ir.store(following, counter)
            if at_least_once:
                leave_if(self.compare("==", following, count))

    def switch(self, choice: IR, cases: Sequence[int]) -> Iterator[int]:
        """Run the caller's body for the case that `choice` names. It must name one."""
        blocks = [self.ir.label() for _ in cases]
        after = self.ir.label()
        if len(cases) > _MANY_CASES:
            self.ir.attributes += " optsize"
        self.ir.switch(choice, blocks[0], dict(zip(cases[1:], blocks[1:], strict=True)))
        for case, block in zip(cases, blocks, strict=True):
            self.ir.begin(block)
            with self.scope():
                yield case
            self.ir.branch(after)
        self.ir.begin(after)
