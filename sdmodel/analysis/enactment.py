"""Write policies into a model's equations."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from sdmodel.analysis.policies import Change, Policy, Replace, Scale, Stretch
from sdmodel.model.addressing import Address, address
from sdmodel.model.dependencies import reads
from sdmodel.model.dimensions import arrange, cell_name, size_of
from sdmodel.model.expressions import Array, Const, Expr, Lookup, Ref, Take, rewrite
from sdmodel.model.functions import DT, STEP_TIME, where
from sdmodel.model.names import name_of
from sdmodel.model.points import points_by_cell
from sdmodel.model.structure import Structure
from sdmodel.model.variables import Auxiliary, Graph, Parameter, Series, Variable

SECTOR = "policies"


@dataclass(frozen=True, eq=False)
class _Effect:
    change: Change
    force: Expr  # from 0 (not in force) to 1, for each cell of the target
    amount: Expr | Graph


def enact(model: Structure, policies: Iterable[Policy]) -> dict[str, list[str]]:
    """Change `model` so that it holds the policies, all off. Returns the levers of each."""
    effects: dict[str, list[_Effect]] = {}
    levers: dict[str, list[str]] = {}
    starts: dict[_Effect, float] = {}
    for policy in policies:
        before = set(model.variables)
        with policy.blamed():
            own = _declare(model, policy)
        for key, effect in own:
            effects.setdefault(key, []).append(effect)
            starts[effect] = policy.start if isinstance(effect.change, Replace) else math.inf
        used = reads(*(each.amount for _, each in own if isinstance(each.amount, Expr)))
        keys = dict.fromkeys([*(key for key in model.variables if key not in before), *used])
        inputs = (model.variable(key) for key in keys)
        levers[policy.name] = [each.name for each in inputs if isinstance(each, Parameter)]
    # Of two replacements the later to start wins, and neither undoes another policy's scaling.
    effects = {key: sorted(own, key=starts.__getitem__) for key, own in effects.items()}
    # A policy's own sizes are read as they were declared, which also rules out circles.
    users = [key for key, each in model.variables.items() if each.equations]
    swaps = {key: _swap(model, model.variables[key], own) for key, own in effects.items()}

    def redirect(node: Expr) -> Expr:
        key = node.table.key if isinstance(node, Lookup) else getattr(node, "key", None)
        swap = swaps.get(key or "")
        return swap(node) if swap else node

    for key in users:
        variable = model.variables[key].rewritten(lambda equation: rewrite(equation, redirect))
        if isinstance(variable, Auxiliary) and key in effects:
            variable = variable.rewritten(partial(_changed, effects=effects[key]))
        model.put(variable)
    return levers


def with_policies(name: str) -> str:
    """An input keeps its own value, and this variable holds what the policies make of it."""
    return f"{name} with policies"


def _declare(model: Structure, policy: Policy) -> list[tuple[str, _Effect]]:
    def lever(what: str, value: float, bounds: tuple[float, float], **about: Any) -> Ref:
        fields = _fields(policy, what) | about
        return model.add(Parameter(**fields, values=np.array(float(value)), bounds=bounds))

    def begun(what: str, time: float) -> Expr:
        if not isinstance(time, int | float) or not math.isfinite(time):
            raise policy.error(f"its {what} must be a time, not {time!r}.")
        span = (model.clock.start, model.clock.stop)
        at = lever(what, time, (-math.inf, math.inf), unit=model.time_unit, suggested=span)
        return at <= STEP_TIME + DT * 1e-6

    if isinstance(policy.changes, Change) or not policy.changes:
        raise policy.error("it needs a list of changes: Scale, Stretch or Replace.")
    strength = lever("strength", 0, (0.0, 1.0), unit="1", doc="0 is off and 1 is in full.")
    running = begun("start", policy.start)
    if policy.stop is not None:
        running &= ~begun("stop", policy.stop)
        if policy.stop <= policy.start:
            raise policy.error("it stops before it starts.")
    force = model.add(
        Auxiliary(**_fields(policy, "in_force"), unit="1", equation=strength * running)
    )
    effects = []
    for change in policy.changes:
        place = _target(model, policy, change)
        reached = np.isin(np.arange(size_of(place.variable.dims)), place.cells)
        local = force if reached.all() else force * Array(place.variable.dims, reached)
        effect = _Effect(change, local, _amount(model, policy, change, place))
        effects.append((place.variable.key, effect))
    return effects


def _fields(policy: Policy, what: str) -> dict[str, Any]:
    return {"name": policy.lever(what), "sector": SECTOR, "origin": policy.origin}


def _target(model: Structure, policy: Policy, change: Change) -> Address:
    if not isinstance(change, Scale | Stretch | Replace):
        raise policy.error(f"{change!r:.60} is not a Scale, Stretch or Replace.")
    if not isinstance(change.target, str | Ref):
        raise policy.error('a change needs a variable, or a name such as "rate[old]".')
    place = address(model, name_of(change.target))
    target = place.variable
    if not isinstance(target, Parameter | Auxiliary | Graph):
        raise policy.error(
            f"'{target.name}' is a {target.kind}; change what flows into or out of it."
        )
    if target.fixed_because and not isinstance(target, Graph):
        raise policy.error(f"'{target.name}' is fixed, because {target.fixed_because}.")
    if isinstance(change, Stretch) and type(target) is not Graph:
        raise policy.error(
            f"only a graphical function can be stretched, and '{target.name}' is not."
        )
    if isinstance(change, Stretch) and target.fixed_because:
        raise policy.error(
            f"'{target.name}' must keep its x values, because {target.fixed_because}."
        )
    return place


def _amount(model: Structure, policy: Policy, change: Any, place: Address) -> Expr | Graph:
    """Numbers become parameters, so that they are levers too."""
    target, given = place.variable, change.by
    if isinstance(given, str):
        given = model.variable(given).ref
    if isinstance(given, Expr):
        if not set(given.dims) <= set(target.dims):
            raise policy.error(
                f"its change to '{target.name}' has dimensions that the target lacks."
            )
        return given
    whole = len(place.cells) == size_of(target.dims)
    name = target.name if whole else cell_name(target.name, target.dims, place.cells[0])
    kind = {Scale: "factor", Stretch: "stretch", Replace: "value"}[type(change)]
    fields = _fields(policy, name.translate(str.maketrans("[,", "..", "]")) + f".{kind}")
    fields["unit"] = target.unit if isinstance(change, Replace) else "1"
    try:
        if isinstance(change, Replace) and isinstance(target, Graph) and hasattr(given, "items"):
            graph = target.with_curves(place.cells, points_by_cell(given, place.dims))
            graph = replace(graph, **fields, source="", basis="")
            model.add(graph)
            return graph
        dims = () if np.isscalar(given) else place.dims
        values = arrange(given, dims)
    except ValueError as problem:
        raise policy.error(f"its change to '{target.name}': {problem}.") from None
    if isinstance(change, Replace) and isinstance(target, Parameter):
        fields["bounds"] = low, high = target.bounds
        if not low <= values.min() <= values.max() <= high:
            raise policy.error(f"its value for '{target.name}' is outside {low:g} to {high:g}.")
    return model.add(Parameter(**fields, dims=dims, values=values))


def _swap(
    model: Structure, target: Variable, effects: list[_Effect]
) -> Callable[[Expr], Expr] | None:
    """How a use of an input is rewritten. The input itself stays, so that it can be overridden."""
    if isinstance(target, Auxiliary):
        return None
    changed: Expr = target.ref
    if isinstance(target, Parameter | Series):
        changed = model.add(
            Auxiliary(
                name=with_policies(target.name),
                dims=target.dims,
                unit=target.unit,
                sector=target.sector,
                origin=target.origin,
                equation=_changed(target.ref, effects),
            )
        )
    return lambda use: _changed_call(use, effects) if isinstance(use, Lookup) else changed


def _changed_call(call: Lookup, effects: list[_Effect]) -> Expr:
    if call.part != "y":
        return call
    picks = dict(zip(call.table.dims, call.picks, strict=True))
    x = call.x
    for effect in effects:
        if isinstance(effect.change, Stretch):
            x = x / Take(_blend(Const(1.0), effect), picks)

    def at_x(table: Ref) -> Expr:
        return Lookup(table, x, call.picks, call.interpolation)

    value = at_x(call.table)
    for effect in _of_value(effects):
        force = Take(effect.force, picks)
        amount = (
            at_x(effect.amount.ref)
            if isinstance(effect.amount, Graph)
            else Take(effect.amount, picks)
        )
        value = _apply(value, _Effect(effect.change, force, amount))
    return value


def _changed(value: Expr, effects: list[_Effect]) -> Expr:
    for effect in _of_value(effects):
        value = _apply(value, effect)
    return value


def _of_value(effects: list[_Effect]) -> list[_Effect]:
    return [effect for effect in effects if not isinstance(effect.change, Stretch)]


def _apply(value: Expr, effect: _Effect) -> Expr:
    if isinstance(effect.change, Replace):
        return _blend(value, effect)
    return value * _blend(Const(1.0), effect)


def _blend(without: Expr, effect: _Effect) -> Expr:
    """Part way from `without` to the effect's amount: exact at both ends, and if they are equal."""
    amount = effect.amount.ref if isinstance(effect.amount, Graph) else effect.amount
    return where(effect.force == 1, amount, without + effect.force * (amount - without))
