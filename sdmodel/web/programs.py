"""The model's machine code for the page, with where each input goes and each output is found.

The "outcomes" program computes only what the study's outcomes need, as the command line does. The
"variables" program computes every variable.
"""

from collections.abc import Mapping
from typing import Any, Literal

from sdmodel.compiler import wasm
from sdmodel.compiler.build import Recipe, graphs_of
from sdmodel.compiler.codegen.tables import pack
from sdmodel.compiler.job import FIELDS
from sdmodel.compiler.kernel import declared_inputs
from sdmodel.model.changes.baseline import twin_name, twinned, with_twin
from sdmodel.model.changes.overrides import Draws, Overrides, read_overrides
from sdmodel.model.dependence.causes import influences, mentions
from sdmodel.model.dependence.dependencies import upstream
from sdmodel.model.points import Points
from sdmodel.model.structure import Structure
from sdmodel.model.unfinished import require_finished, unfinished
from sdmodel.model.variables import Series, inner_name
from sdmodel.runtime.request import output_keys
from sdmodel.study.study import Study
from sdmodel.web.plotted import as_equations_see_it
from sdmodel.web.runs import Runner

Kind = Literal["outcomes", "variables"]
# Curves in place of constants or equations, by key and cell. They change a model's program.
Replaced = Mapping[str, Mapping[int, Points]]


def replacements(study: Study[Any]) -> list[Replaced]:
    """Each different set of cells that a scenario replaces, starting with none."""
    found: dict[object, Replaced] = {frozenset(): {}}
    for scenario in study.scenarios.values():
        series = read_overrides(study.model, study.inputs(scenario)).series
        found.setdefault(frozenset((key, i) for key in series for i in series[key]), series)
    return list(found.values())


def outcome_keys(study: Study[Any]) -> tuple[str, ...]:
    people = study.members == "people"
    names = (n for o in study.outcomes.values() for n in (o.summands if people else [o.variable]))
    return output_keys(study.model, names)


def program(runner: Runner, draws: Draws, kind: Kind, replaced: Replaced) -> dict[str, Any]:
    """Every scenario runs beside business as usual, which so needs no program of its own."""
    study = runner.study
    model = with_twin(study.model)
    if replaced:
        model = Overrides(series={key: dict(x) for key, x in replaced.items()}).applied_to(model)
    outputs = outcome_keys(study)
    require_finished(model, outputs, "The page")
    if kind == "variables":
        outputs = tuple(dict.fromkeys([*outputs, *_computable(study, model)]))
    lanes = wasm.LANES if runner.banded else 1
    module = wasm.module_for(model, Recipe(outputs, lanes, model.clock.method))
    layout, graphs = module.layout, graphs_of(model)
    rows, directory = pack(layout.tables, graphs)
    slots = {key: layout.slots[key] for key in layout.parameters}
    slots |= {key: layout.slots[inner_name("start", key)] for key in layout.levels}
    # A curve that replaces an equation is held by an inner part, but is set under its owner's key.
    owners = {_series_for(model, key): key for key in replaced}
    uses: dict[str, list[object]] = {}
    for use, entry in layout.tables.items():
        interpolation = use.interpolation or graphs[use.key].interpolation
        uses.setdefault(owners.get(use.key, use.key), []).append([entry, interpolation, use.part])
    return {
        "code": {
            "image": module.image,
            "fields": list(FIELDS),
            "constants": layout.constants(),
            "lanes": lanes,
            "slots": layout.size,
            "queueRows": layout.queue_rows,
            "stepSlot": layout.register("step"),
        },
        "inputs": declared_inputs(model, layout),
        "rows": rows,
        "directory": directory,
        "inputSlots": list(slots.items()),
        "tableUses": list(uses.items()),
        "drawSlots": _draw_slots(study.model, model, draws, slots),
        "outputSlots": list(zip(outputs, module.output_slots, strict=True)),
    }


def _computable(study: Study[Any], model: Structure) -> list[str]:
    """Every variable with a value, except those that need what the model lacks."""
    shown = [study.model.variables[key] for key in output_keys(study.model, None)]
    keys = [x.key for each in shown for x in (each, as_equations_see_it(study, each))]
    if not unfinished(model):
        return keys
    users: dict[str, list[str]] = {key: [] for key in model.variables}
    for key, used in influences(model).items():
        for each in used:
            users.setdefault(each, []).append(key)
    lacking = upstream(users, [each.key for each in unfinished(model)])
    return [key for key in keys if key not in lacking]


def _draw_slots(
    own: Structure, both: Structure, draws: Draws, slots: Mapping[str, int]
) -> list[tuple[int, int]]:
    """Pairs of a column of the draws and a slot. The twin takes those that it does not pin."""
    pinned = read_overrides(own, own.business_as_usual).places
    pairs = []
    for column, (variable, cell) in enumerate(draws.cells):
        keys = [variable.key]
        if variable.key in twinned(own) and (variable.key, cell) not in pinned:
            keys.append(both.variable(twin_name(variable.name)).key)
        pairs += [(column, slots[key] + cell) for key in keys if key in slots]
    return pairs


def _series_for(model: Structure, key: str) -> str:
    """The key of the series that was last put in place of this variable."""
    variable = model.variables[key]
    if isinstance(variable, Series):
        return key
    used = set(mentions(*variable.equations.values()))
    return next(k for k in reversed(list(model.variables)) if k in used and "#series" in k)
