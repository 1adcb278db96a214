"""Join a model's flows to its stocks."""

from collections import Counter
from dataclasses import fields, replace
from typing import Any

import numpy as np

from sdmodel.formats.translation.report import Refusal
from sdmodel.formats.translation.translator import Translator
from sdmodel.formats.xmile.entities import Entity
from sdmodel.formats.xmile.scope import scope_of
from sdmodel.formats.xmile.stocks.belts import Belt
from sdmodel.formats.xmile.stocks.conveyors import Conveyor
from sdmodel.formats.xmile.stocks.flows import (
    Door,
    Junction,
    equation_of,
    hold_back,
    limit,
    set_flow,
)
from sdmodel.formats.xmile.stocks.ovens import Oven
from sdmodel.formats.xmile.stocks.queues import Queue
from sdmodel.model.builtins.functions import DT, divide, maximum, minimum
from sdmodel.model.expressions import Expr, Op, Position, Reduce, Ref
from sdmodel.model.variables import Auxiliary, End, Flow, Parameter, Stock

_PROCESSORS: dict[str, type[Conveyor | Oven]] = {"conveyor": Conveyor, "oven": Oven}


class Network:
    """Made before the equations are translated, for they may look into a conveyor or a queue."""

    def __init__(self, translator: Translator, entities: dict[str, Entity]) -> None:
        self._translator, self._model, self._entities = translator, translator.model, entities
        self._junctions: list[Junction] = []
        self._processors: dict[Junction, Conveyor | Oven] = {}
        self._queues: dict[Junction, Queue] = {}
        for entity in entities.values():
            if entity.element.tag == "stock" and not (entity.source or entity.part_of):
                with translator.report.about(entity.name, entity.line):
                    self._add(Junction(entity, scope_of(translator, entity)))
        self._fills = Counter(flow.key for each in self._junctions for flow in each.inflows)
        self._drains = Counter(flow.key for each in self._junctions for flow in each.outflows)
        self._forced = {flow.key for each in self._processors for flow in each.outflows}
        self._queued = {flow.key for each in self._queues for flow in each.outflows}

    def join(self) -> None:
        report = self._translator.report
        report.raise_problems()
        self._keep_flows_non_negative()
        waiting: dict[str, tuple[Door, Expr | None]] = {}
        sources: dict[str, Belt] = {}
        for junction, each in self._processors.items():
            with report.about(junction.stock.name, junction.entity.line):
                sources |= each.as_source() if isinstance(each, Conveyor) else {}
        for junction, each in self._processors.items():
            with report.about(junction.stock.name, junction.entity.line):
                door = each.run(sources) if isinstance(each, Conveyor) else each.run()
                waiting |= self._admit(junction, door)
        for junction, queue in self._queues.items():
            with report.about(junction.stock.name, junction.entity.line):
                queue.run(waiting)
        discrete = self._processors | self._queues
        for junction in self._junctions:
            if junction.entity.non_negative and junction not in discrete:
                self._limit_reversed_inflows(junction)
                self._limit_outflows(junction)
        stepwise = {flow.key for each in discrete for flow in (*each.inflows, *each.outflows)}
        self._hold_flows(stepwise)
        for junction in self._junctions:
            non_negative = junction.entity.non_negative and junction not in discrete
            self._connect(junction, non_negative, stepwise)
        for junction in discrete:
            stock = self._model.variable(junction.stock.key)
            assert isinstance(stock, Stock)
            self._model.put(replace(stock, is_discrete=True))

    def save_flows_as_means(self) -> None:
        for key, entity in self._entities.items():
            flow = self._model.variables[key]
            if entity.element.tag == "flow" and isinstance(flow, Auxiliary):
                self._model.put(replace(flow, saved_as_mean=True))

    def _add(self, junction: Junction) -> None:
        element = junction.entity.element
        kinds = [kind for kind in ("queue", *_PROCESSORS) if element.first(kind)]
        if len(kinds) > 1:
            raise Refusal(f"it cannot be both {' and '.join(kinds)}")
        if kinds == ["queue"]:
            self._queues[junction] = Queue(junction)
        elif kinds:
            self._processors[junction] = _PROCESSORS[kinds[0]](junction, element.all(kinds[0])[0])
        self._junctions.append(junction)
        for flow in junction.inflows if kinds in (["queue"], ["oven"]) else ():
            self._entities[flow.key].non_negative = True  # a batch cannot be taken back
        for flow in junction.outflows:
            for tag, kind in (("leak", "conveyor"), ("overflow", "queue")):
                if junction.element_of(flow).first(tag) and kinds != [kind]:
                    raise Refusal(f"its outflow '{flow.name}' has <{tag}>, which needs a {kind}")

    def _keep_flows_non_negative(self) -> None:
        model = self._model
        for key in filter(self._is_one_way, self._entities):
            flow = model.variable(key)
            if isinstance(flow, Parameter) and (flow.values >= 0).all():
                model.put(replace(flow, bounds=(0.0, np.inf)))
            else:
                set_flow(model, flow.ref, maximum(equation_of(model, flow.ref), 0.0), is_limit=True)

    def _is_one_way(self, key: str) -> bool:
        return self._entities[key].element.tag == "flow" and self._entities[key].non_negative

    def _admit(self, junction: Junction, door: Door) -> dict[str, tuple[Door, Expr | None]]:
        """Hold back the inflows in turn. Returns the room for those that a queue will set."""
        forced, queued = self._forced, self._queued
        unstoppable = [flow for flow in junction.inflows if flow.key in forced]
        if unstoppable and (door.options.tag == "oven" or _can_arrest(door)):
            raise Refusal(f"it may be shut, so a queue must come after '{unstoppable[0].name}'")
        limits = [] if door.room is None else [door.room - junction.total(unstoppable)]
        limits += [] if door.inflow_limit is None else [door.inflow_limit]
        room, waiting = minimum(*limits) if limits else None, {}
        for flow in (each for each in junction.inflows if each.key not in forced):
            is_own = flow.dims == junction.stock.dims and not self._entities[flow.key].part_of
            if (room is not None or flow.key in queued) and not is_own:
                raise Refusal(f"its inflow '{flow.name}' needs its dimensions, and no multiplier")
            if flow.key in queued:
                waiting[flow.key] = door, room
            elif room is not None:
                hold_back(self._model, flow, room)
            room = None if room is None else room - flow
        return waiting

    def _hold_flows(self, keys: set[str]) -> None:
        """Slats and batches move once a step, so RK4 must not change their flows within one."""
        for key in keys:
            if isinstance(flow := self._model.variable(key), Auxiliary):
                self._model.put(replace(flow, held=True))

    def _limit_reversed_inflows(self, junction: Junction) -> None:
        """One that runs backwards takes at most what the stock and the other inflows leave."""
        model, inflows = self._model, junction.inflows
        for i, flow in enumerate(inflows):
            if (
                self._may_reverse(flow)
                and self._fills[flow.key] == 1
                and flow.dims == junction.stock.dims
            ):
                others = [*inflows[:i], *(x for x in inflows[i + 1 :] if self._is_one_way(x.key))]
                usable = [each for each in others if not model.depends(each, flow)]
                limit(
                    model, flow, "max", -maximum(junction.stock / DT + junction.total(usable), 0.0)
                )

    def _may_reverse(self, ref: Ref) -> bool:
        """Not a table or a constant above 0, which stay inputs, nor a flow set elsewhere."""
        entity, flow = self._entities[ref.key], self._model.variable(ref.key)
        driven = ref.key in self._forced or ref.key in self._queued
        if entity.non_negative or entity.source or entity.part_of or driven:
            return False
        return isinstance(flow, Auxiliary) or (
            isinstance(flow, Parameter) and flow.values.min() < 0
        )

    def _limit_outflows(self, junction: Junction) -> None:
        """Each takes at most what the stock, its inflows and the outflows before it leave."""
        model, taken = self._model, list[Expr]()
        for outflow in junction.outflows:
            if self._can_hold_back(junction, outflow):
                usable = [each for each in junction.inflows if not model.depends(each, outflow)]
                earlier = [-each for each in taken if not model.depends(each, outflow)]
                left = Op("add", junction.stock / DT, *map(junction.rate, usable), *earlier)
                hold_back(model, outflow, self._shared(left, junction, outflow))
            taken.append(junction.rate(outflow))

    def _shared(self, left: Expr, junction: Junction, outflow: Ref) -> Expr:
        """The cells of an arrayed outflow that drain one cell are cut back in proportion."""
        extra = tuple(dim for dim in outflow.dims if dim not in junction.stock.dims)
        if not extra:
            return left
        wanted = maximum(equation_of(self._model, outflow), 0.0)
        total = Reduce("sum", wanted + 0 * Op("add", *map(Position, extra)), extra)
        return left * divide(wanted, total)

    def _can_hold_back(self, junction: Junction, outflow: Ref) -> bool:
        """Not if the flow drains other stocks, or other cells, as well."""
        return self._drains[outflow.key] == 1 and set(outflow.dims) >= set(junction.stock.dims)

    def _connect(self, junction: Junction, non_negative: bool, stepwise: set[str]) -> None:
        model, terms = self._model, list[Expr]()
        stock = model.variable(junction.stock.key)
        assert isinstance(stock, Stock)
        net = [*map(junction.rate, junction.inflows)]
        net += [-junction.rate(flow) for flow in junction.outflows]
        ends = [(flow, "fills", self._fills) for flow in junction.inflows]
        ends += [(flow, "drains", self._drains) for flow in junction.outflows]
        for (ref, end, counts), term in zip(ends, net, strict=True):
            flow = model.variable(ref.key)
            if isinstance(flow, Auxiliary) and counts[ref.key] == 1 and ref.dims == stock.dims:
                own: dict[str, Any] = {each.name: getattr(flow, each.name) for each in fields(flow)}
                own[end] = End(stock.name)
                model.put(Flow(**own))
            elif ref.key in stepwise and not isinstance(flow, Auxiliary):
                # Even a number may come to change within a step, by a policy or a series.
                terms.append(junction.scope.held("flow", term))
            else:
                terms.append(term)
        # What no limit on a flow prevents, such as a shared outflow, stops at zero.
        guarded = all(self._is_one_way(flow.key) for flow in junction.inflows)
        guarded = guarded and all(self._can_hold_back(junction, x) for x in junction.outflows)
        if non_negative and not guarded:
            terms.append(maximum(-Op("add", maximum(stock.ref, 0.0) / DT, *net), 0.0))
        model.put(replace(stock, rate=Op("add", *terms) if terms else None))


def _can_arrest(door: Door) -> bool:
    return door.options.text_of("arrest") not in ("", "0")
