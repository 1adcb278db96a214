"""The machine code for a run: quick to make at first, and quicker to run once it is run again."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from sdmodel.compiler import machine
from sdmodel.compiler.background import Background
from sdmodel.compiler.build import (
    Build,
    Recipe,
    graphs_of,
    is_large,
    keep,
    key_for,
    make_build,
    recall,
)
from sdmodel.compiler.codegen import tables
from sdmodel.compiler.job import ENTRY
from sdmodel.compiler.planning.layout import Layout
from sdmodel.errors import ModelError
from sdmodel.model.clock import Method
from sdmodel.model.dimensions import Floats, Ints, size_of
from sdmodel.model.structure import Structure
from sdmodel.model.variables import Graph, Parameter

_CACHE_BYTES = 12_000_000
# The runs after which hasty code is optimised, and after which outputs get a program of their own.
_A_FEW, _MANY = 3, 10


@dataclass(frozen=True, eq=False)
class Kernel:
    """Loaded machine code for one model and one set of outputs, with the inputs as declared."""

    layout: Layout
    lanes: int
    program: machine.Program
    constants: Floats
    result_slots: Ints
    inputs: Floats
    tables: tuple[Floats, Ints]


def kernel_for(
    model: Structure, outputs: tuple[str, ...], lanes: int, method: Method, strict: bool = False
) -> Kernel:
    """Compile, unless these equations have been compiled like this already."""
    recipe = Recipe(outputs, lanes, method, strict)
    if recipe not in model.derived:
        if recipe not in model.programs:
            model.programs[recipe] = _load(model, recipe)
        model.derived[recipe] = _with_inputs(model, recipe, *model.programs[recipe])
    kernel: Kernel = model.derived[recipe]
    return kernel


def kernel_for_any(model: Structure, outputs: tuple[str, ...], method: Method) -> Kernel | None:
    """A large model's one program for single runs, unless these outputs have their own.

    It computes every variable, and so may fail where a program for these outputs would not.
    """
    own = Recipe(outputs, 1, method)
    if is_large(model) and own not in model.programs:
        _seek_own(model, own)
    if not is_large(model) or own in model.programs:
        return None
    key = ("any", outputs, method)
    if key not in model.derived:
        model.derived[key] = None
        if model.programs.get("compiles whole", True):
            every = {k: v for k, v in model.variables.items() if type(v) is not Graph}
            try:
                kernel = kernel_for(model, tuple(every), 1, method)
            except ModelError:
                model.programs["compiles whole"] = False
                return None
            ends = np.cumsum([size_of(each.dims) for each in every.values()])[:-1]
            slots = dict(zip(every, np.split(kernel.result_slots, ends), strict=True))
            saved = np.concatenate([slots[each] for each in outputs])
            model.derived[key] = replace(kernel, result_slots=saved)
    found: Kernel | None = model.derived[key]
    return found


def lanes_for(model: Structure) -> int:
    """The processor's width, or less where that many copies of the arrays overflow its cache."""
    if "cells" not in model.derived:
        model.derived["cells"] = sum(size_of(each.dims) for each in model.variables.values())
    lanes = machine.host().lanes
    return min(lanes, 4) if 8 * lanes * model.derived["cells"] > _CACHE_BYTES else lanes


def declared_inputs(model: Structure, layout: Layout) -> Floats:
    inputs = np.full(len(layout.inputs), np.nan)
    for key in layout.parameters:
        parameter, first = model.variables[key], layout.slots[key]
        assert isinstance(parameter, Parameter)
        inputs[first : first + parameter.values.size] = parameter.values.ravel()
    return inputs


def _seek_own(model: Structure, recipe: Recipe) -> None:
    """Outputs that are run again and again get a thorough program that computes no others."""
    if ("own", recipe) not in model.programs:
        model.programs["own", recipe] = Background[Build](_MANY - 1)
        build = recall(key_for(model, recipe, machine.host()))
    else:
        later = model.programs["own", recipe]
        build = later.result(lambda: partial(make_build, model.bare(), recipe, "thorough"))
        if build:
            keep(key_for(model, recipe, machine.host()), build)
    if build and not build.unoptimised:
        model.programs[recipe] = build, machine.Program(build.images, ENTRY)


def _load(model: Structure, recipe: Recipe) -> tuple[Build, machine.Program]:
    key = key_for(model, recipe, machine.host())
    if (build := recall(key)) is None:
        keep(key, build := make_build(model, recipe))
    program = machine.Program(build.images, ENTRY)
    if build.unoptimised and not recipe.strict:
        program.call = Tiers(program.call, build, key)
    return build, program


class Tiers:
    """Stands for the entry point of unoptimised code, until optimised code takes over from it."""

    def __init__(self, call: Callable[[int], object], build: Build, key: str) -> None:
        self._call, self._build, self._key = call, build, key
        self._later = Background[Build](_A_FEW)
        self._optimised: machine.Program | None = None  # whose code lasts only as long as it does

    def __call__(self, job: int) -> object:
        if build := self._later.result(lambda: self._build.optimised):
            self._optimised = machine.Program(build.images, ENTRY)
            self._call = self._optimised.call
            keep(self._key, build)
        return self._call(job)


def _with_inputs(
    model: Structure, recipe: Recipe, build: Build, program: machine.Program
) -> Kernel:
    layout = build.layout
    inputs = declared_inputs(model, layout)
    curves = tables.pack(layout.tables, graphs_of(model))
    return Kernel(
        layout, recipe.lanes, program, build.constants, build.result_slots, inputs, curves
    )
