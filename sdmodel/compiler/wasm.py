"""The same IR as WebAssembly, for a page to run.

LLVM's object file is a module as it stands, and needs no linker. It imports its memory, its stack
pointer, and those of the C library's functions that the model calls.
"""

import pickle
from dataclasses import dataclass

from sdmodel import cache
from sdmodel.compiler import machine
from sdmodel.compiler.build import Recipe, key_for, write_ir
from sdmodel.compiler.codegen.ir import Fma
from sdmodel.compiler.job import ENTRY
from sdmodel.compiler.planning.layout import Layout
from sdmodel.memory import collector_paused
from sdmodel.model.structure import Structure

LANES = 2  # doubles in WebAssembly's one width of vector
_TARGET = machine.Target("wasm32-unknown-unknown", "generic", "+simd128")


@dataclass(frozen=True, eq=False)
class Module:
    image: bytes
    layout: Layout
    output_slots: list[int]  # of each output's first cell


def module_for(model: Structure, recipe: Recipe) -> Module:
    key = key_for(model, recipe, _TARGET)
    if stored := cache.read("code", key):
        module: Module = pickle.loads(stored)
        return module
    # A single run can afford the very bits of the native code. Thousands of draws cannot.
    fma: Fma = "emulated" if recipe.lanes == 1 else "unfused"
    with collector_paused():
        source, plan, layout = write_ir(model, recipe, fma)
    image = machine.assemble(_exporting_entry(source), _TARGET)
    module = Module(image, layout, [layout.slots[each.key] for each in plan.outputs])
    cache.write("code", key, pickle.dumps(module))
    return module


def _exporting_entry(source: str) -> str:
    before, name, after = source.partition(f'@"{ENTRY}"(')
    return before + name + after.replace("{", f'"wasm-export-name"="{ENTRY}" {{', 1)
