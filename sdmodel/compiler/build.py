"""The compiler's stages, joined, and what is kept of them in the user's cache."""

import functools
import pickle
import zlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import llvmlite
import numpy as np

from sdmodel import cache
from sdmodel.compiler import machine
from sdmodel.compiler.codegen import ir
from sdmodel.compiler.codegen.driver import Driver
from sdmodel.compiler.codegen.statements import write_phases
from sdmodel.compiler.planning.layout import Layout
from sdmodel.compiler.planning.means import with_means
from sdmodel.compiler.planning.plan import Plan, make_plan
from sdmodel.memory import collector_paused
from sdmodel.model.clock import Method
from sdmodel.model.dimensions import Floats, Ints, size_of
from sdmodel.model.fingerprint import fingerprint
from sdmodel.model.structure import Structure
from sdmodel.model.variables import Graph

# Lines of IR for each lane, past which optimising takes seconds that few uses would win back.
_LONG_CODE = 25_000
# Past this many, compiling again for other outputs costs more than computing them all.
_MANY_VARIABLES = 1000


class Recipe(NamedTuple):
    """What is wanted of a model's machine code."""

    outputs: tuple[str, ...]
    lanes: int
    method: Method
    strict: bool = False


@dataclass(frozen=True, eq=False)
class Build:
    """All that the compiler makes of a model's equations."""

    layout: Layout
    constants: Floats
    result_slots: Ints
    images: list[bytes]
    # The compressed IR of code that was not optimised, so that it can be later.
    unoptimised: bytes = b""

    def optimised(self) -> "Build":
        image = machine.assemble(zlib.decompress(self.unoptimised).decode(), machine.host())
        return replace(self, images=[image], unoptimised=b"")


def is_large(model: Structure) -> bool:
    return len(model.variables) >= _MANY_VARIABLES


def graphs_of(model: Structure) -> dict[str, Graph]:
    return {key: each for key, each in model.variables.items() if isinstance(each, Graph)}


def plan_for(model: Structure, recipe: Recipe) -> Plan:
    outputs = recipe.outputs
    if recipe.method == "rk4":
        model, outputs = with_means(model, outputs)
    return make_plan(model, outputs, optimise=not recipe.strict)


def write_ir(model: Structure, recipe: Recipe, fma: ir.Fma = "native") -> tuple[str, Plan, Layout]:
    module, plan, layout = _module(model, recipe, fma)
    return str(module), plan, layout


def _module(
    model: Structure, recipe: Recipe, fma: ir.Fma = "native"
) -> tuple[ir.Module, Plan, Layout]:
    plan, (_, lanes, method, strict) = plan_for(model, recipe), recipe
    layout = Layout(plan, method, graphs_of(model), strict)
    module = ir.Module(fma)
    phases = write_phases(module, plan, layout, lanes, strict)
    Driver(module, plan, layout, phases, lanes, method, strict).write()
    return module, plan, layout


@collector_paused()
def make_build(model: Structure, recipe: Recipe, effort: machine.Effort = "usual") -> Build:
    """With the usual effort, which someone waits for, long code is hasty but for its busy loops."""
    module, plan, layout = _module(model, recipe)
    source = str(module)
    long = source.count("\n") > _LONG_CODE * recipe.lanes
    hasty = effort == "usual" and (long or (recipe.lanes == 1 and is_large(model)))
    slots = [layout.slots[each.key] + np.arange(size_of(each.dims)) for each in plan.outputs]
    busy = {name for name, each in module.functions.items() if each.is_busy}
    parts: dict[machine.Effort, str] = {"hasty" if hasty else effort: source}
    if hasty and busy:
        parts["usual"], parts["hasty"] = module.split(busy)
    images = [machine.assemble(text, machine.host(), each) for each, text in parts.items()]
    later = zlib.compress(source.encode(), 1) if hasty else b""
    return Build(layout, layout.constants(), np.concatenate(slots), images, later)


def key_for(model: Structure, recipe: Recipe, target: machine.Target) -> str:
    return cache.key_of([fingerprint(model), _code_version(), repr((recipe, target))])


def recall(key: str) -> Build | None:
    stored = cache.read("code", key)
    return pickle.loads(stored) if stored else None


def keep(key: str, build: Build) -> None:
    cache.write("code", key, pickle.dumps(build))


@functools.cache
def _code_version() -> str:
    """Changes with any edit to the compiler, to the model's classes or to LLVM."""
    package = Path(__file__).parents[1]
    sources = sorted(
        path for name in ("compiler", "model") for path in (package / name).rglob("*.py")
    )
    return cache.key_of([llvmlite.__version__, *map(Path.read_bytes, sources)])
