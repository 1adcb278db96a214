"""A conveyor slat by slat. A slat is one step's travel, and slat 0 is the next to leave."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from sdmodel.files.limits import MAX_MODEL_CELLS
from sdmodel.formats.builtins.delays import whole_steps
from sdmodel.formats.builtins.vectors import twin_of
from sdmodel.formats.translation.report import Refusal
from sdmodel.formats.translation.syntax import Name
from sdmodel.formats.xmile.document import Element
from sdmodel.formats.xmile.entities import Contents
from sdmodel.formats.xmile.equations import plain_name
from sdmodel.formats.xmile.stocks.filling import InitialLists, is_first_of_unit
from sdmodel.formats.xmile.stocks.flows import Junction, set_flow
from sdmodel.model.builtins.functions import DT, clip, divide, floor, maximum, minimum, where
from sdmodel.model.dimensions import Dim, merge, size_of
from sdmodel.model.expressions import Const, Expr, Op, Position, Reduce, Ref
from sdmodel.model.variables import State, Stock

# A belt has twice the slats that it starts with, so that a run may lengthen it, and at least:
_FEWEST_SLATS = 256  # or, in an array of more than 8 conveyors, as many as 8 would have in all
_SLATS_IF_CHANGING = 2000  # or the run's steps, where the transit time changes during a run
_SLACK = 1e-9


@dataclass(frozen=True, eq=False)
class Leak:
    flow: Ref
    fraction: Expr
    start: float  # of its zone, as a share of the way along
    end: float
    in_integers: bool

    def zone(self, slat: Expr, length: Expr) -> Expr:
        """How much of each slat is in the zone."""
        if self.end - self.start == 1:
            return Const(1.0)
        travelled = length - 1 - slat
        return _overlap(travelled, self.start * length, self.end * length)


class Belt:
    """An ordinary belt moves a slat a step, and takes its load at the present transit time.

    A FIFO belt keeps its first length, and goes faster or slower.
    """

    def __init__(
        self, junction: Junction, options: Element, transit: Expr, arrested: Expr | None
    ) -> None:
        self._junction, self._scope, self._options = junction, junction.scope, options
        scope, steps = junction.scope, whole_steps(transit)
        self._fifo = options.is_set("fifo")
        changes = scope.translator.peek(transit, at_start=False) is None
        if changes and self._fifo:
            junction.warn_unconfirmed("a FIFO conveyor whose transit time changes")
        self._along = Dim("#slat", range(self._slats(steps, changes and not self._fifo)))
        self._slat = Position(self._along)
        most = scope.named("slats at most", Const(len(self._along) - 1))
        steps = self._state("first slats", steps) if self._fifo else steps
        self._length = scope.named("slats", where(steps <= most, steps, math.nan))
        self._pace = self._length * DT / maximum(transit, DT) if self._fifo else Const(1.0)
        self._running = Const(1.0) if arrested is None else arrested == 0
        self._speed = scope.named("speed", self._pace * self._running)  # in slats a step
        self._amounts = scope.state("on slats", 0.0, self._slat)
        self._lost: dict[str, Ref] = {}

    def contents(self) -> Contents:
        last = Reduce("max", where(self._amounts != 0, self._slat + 1, 0.0), (self._along,))
        ages = maximum(self._length - 1 - self._slat, 0.0) * DT / self._pace
        return Contents(self._amounts, self._along, maximum(self._length, last), ages)

    def run(
        self, outflow: Ref, leaks: list[Leak], lists: InitialLists, sources: Mapping[str, Belt]
    ) -> None:
        """`sources` has the belts whose leaks keep their place along the next."""
        junction, scope = self._junction, self._scope
        is_linear = bool(leaks) and not self._options.is_set("exponential_leak")
        # A linear leak takes the same on every step, by what came in and not by what is left.
        loads = scope.state("loads", 0.0, self._slat) if is_linear else None
        self._fill(leaks, lists, loads)
        left: Expr = self._amounts
        for leak in leaks:
            lost = self._lost_by(leak.flow)
            set_flow(scope.model, lost, self._leaked(leak, left, loads))
            junction.drive(leak.flow, self._total(lost) / DT)
            left = left - lost
        leaving, shift, entrance = self._motion()
        junction.drive(outflow, self._total(left * leaving) / DT)
        placed = (
            junction.rate(flow) * DT * self._placement(flow, entrance, sources.get(flow.key))
            for flow in junction.inflows
        )
        entering = Op("add", 0.0, *placed)
        scope.update(self._amounts, self._shifted(left * (1 - leaving), shift) + entering)
        if loads is not None:
            scope.update(
                loads, self._shifted(loads * (1 - leaving), shift) + entering / self._length
            )

    def _slats(self, steps: Expr, changes: bool) -> int:
        first, run = self._scope.translator.peek(steps), self._scope.model.clock.steps
        fewest = _FEWEST_SLATS * 8 // max(size_of(self._scope.dims), 8)
        slats = max(fewest, 0 if first is None else 2 * int(first.max()) + 1)
        if changes or first is None:
            slats = max(slats, min(run, _SLATS_IF_CHANGING) + 1)
        if slats * size_of(self._scope.dims) > MAX_MODEL_CELLS:
            raise Refusal(f"its slats are more than the {MAX_MODEL_CELLS:,} cells allowed")
        return slats

    def _state(self, role: str, initial: Expr, *inputs: Expr) -> Ref:
        """Over only the dimensions that it varies by, since arrayed belts often move as one."""
        dims = merge([each.dims for each in (initial, *inputs)])
        return self._scope.model.add(State(**self._scope.part(role, dims=dims), initial=initial))

    def _total(self, value: Expr) -> Expr:
        return Reduce("sum", value, (self._along,))

    def _share_lost(self, leak: Leak, slat: Expr, is_linear: bool) -> Expr:
        """On one step: of a slat's load if linear, and else of what it holds."""
        share = maximum(leak.fraction, 0.0) * leak.zone(slat, self._length)
        return share / (leak.end - leak.start) if is_linear else share * DT

    def _leaked(self, leak: Leak, left: Expr, loads: Ref | None) -> Expr:
        """Earlier leaks come first, and none takes more than is left."""
        exposed = self._amounts * self._running if loads is None else loads * self._speed
        wanted = exposed * self._share_lost(leak, self._slat, loads is not None)
        wanted = clip(wanted, minimum(left, 0.0), maximum(left, 0.0))  # a load may be below 0
        if not leak.in_integers:
            return wanted
        self._junction.warn_unconfirmed("a leak in whole numbers")
        owed, within = (
            self._scope.state("owed", 0.0),
            left * (leak.zone(self._slat, self._length) > 0),
        )
        due = self._scope.named("due", owed + self._total(wanted))
        there = self._scope.named("in zone", self._total(within))
        whole = floor(minimum(due, there) + _SLACK) * self._running
        self._scope.update(owed, due - whole)
        return within * divide(whole, there)

    def _motion(self) -> tuple[Expr, Expr, Expr]:
        """The share of each slat that leaves, the slats moved, and where new material lands."""
        slat, speed = self._slat, self._speed
        if not self._fifo:
            return (slat == 0) * speed, speed, slat == self._length - 1
        passed = self._state(
            "passed", Const(0.0), speed
        )  # the share of slat 0 that is over the end
        front, edge = passed + speed, maximum(slat, passed)
        shift = floor(front + _SLACK)
        self._scope.update(passed, maximum(front - shift, 0.0))
        leaving = where(slat < shift, 1.0, clip((front - edge) / (slat + 1 - edge), 0.0, 1.0))
        landing = _overlap(slat + shift, self._length + passed, self._length + front)
        named = self._scope.named
        return named("leaving", leaving), shift, named("landing", divide(landing, speed))

    def _shifted(self, value: Expr, by: Expr) -> Expr:
        if not self._fifo:
            return where(by, value.shift(self._along, -1), value)
        last, source = len(self._along) - 1, self._slat + by
        moved = self._scope.named("moved", value).at(self._along, minimum(source, last))
        return where(source <= last, moved, 0.0)

    def _placement(self, inflow: Ref, entrance: Expr, source: Belt | None) -> Expr:
        """The share of an inflow that each slat gets."""
        element, scope = self._junction.element_of(inflow), self._scope
        how = element.get("spreadflow", "beginning")
        if how == "beginning":
            return entrance
        self._junction.warn_unconfirmed("an inflow that is spread along a conveyor")
        weights = self._slat < self._length
        if how == "dest":
            weights = self._amounts
        elif how == "dist":
            way_along = 1 - (self._slat + 0.5) / self._length
            profile = Name(plain_name(element.text_of("distrib_eq")))
            weights = weights * maximum(scope.look_up(profile, way_along), 0.0)
        elif how == "source" and source is not None:
            weights = self._as_leaked(inflow, source)
        elif how == "source":
            raise Refusal(f"'{inflow.name}' is spread as its source, but is no conveyor's leak")
        elif how != "even":
            raise Refusal(f"'{inflow.name}' is spread as '{how}', which is not supported")
        total = scope.named("weight", self._total(weights))
        return where(total > 0, divide(weights, total), entrance)

    def _lost_by(self, flow: Ref) -> Ref:
        """From each slat. Another belt may ask for it before this one has set its equation."""
        if flow.key not in self._lost:
            self._lost[flow.key] = self._scope.named("lost", self._amounts)
        return self._lost[flow.key]

    def _as_leaked(self, flow: Ref, source: Belt) -> Expr:
        """For each slat, what leaked from the same share of the way along the source."""
        if flow.dims != self._scope.dims:
            raise Refusal(f"its inflow '{flow.name}' must have the same dimensions as it has")
        ratio = source._length / self._length
        known = self._scope.translator.peek(ratio)
        window = Dim(
            "#nearby", range(len(source._along) if known is None else 4 * math.ceil(known.max()))
        )
        ratio = self._scope.named("slats to one", where(ratio <= len(window), ratio, math.nan))
        first, after = (-floor(0.5 - each * ratio) for each in (self._slat, self._slat + 1))
        origin, last = first + Position(window), len(source._along) - 1
        leaked = source._lost_by(flow).at(source._along, minimum(origin, last))
        inside = (origin < after) & (origin <= last)
        return self._scope.named("as leaked", Reduce("sum", where(inside, leaked, 0.0), (window,)))

    def _fill(self, leaks: list[Leak], lists: InitialLists, loads: Ref | None) -> None:
        """As its list says, or else as a steady inflow would have left it."""
        scope, model, slat = self._scope, self._scope.model, self._slat
        behind = twin_of(self._along)
        passed = (Position(behind) > slat) & (Position(behind) < self._length)
        shares = (self._share_lost(leak, Position(behind), loads is not None) for leak in leaks)
        lost = passed * Op("add", 0.0, *shares)
        kept: Expr = Const(1.0)
        if loads is not None:
            kept = maximum(1 - Reduce("sum", lost, (behind,)) / self._length, 0.0)
        elif leaks:
            kept = Reduce("prod", maximum(1 - lost, 0.0), (behind,))
        kept = scope.named("kept", kept)
        weights, discrete = slat < self._length, self._options.is_set("discrete")
        if not lists.are_for_all:  # and if they are, a leak may start from what the slats hold
            weights = weights * kept
        if discrete:
            self._junction.warn_unconfirmed("a discrete conveyor")
            weights = weights * is_first_of_unit(slat)
        if lists.given:
            listed, has_list = lists.on_slats(self._along, self._length, discrete)
            total, stock = (
                scope.named("listed", self._total(listed)),
                model.variable(self._junction.stock.key),
            )
            assert isinstance(stock, Stock)
            model.put(replace(stock, initial=where(has_list, total, stock.initial)))
            weights = where(total != 0, listed, weights)
        # The stock's own value scales them, since a run may override that.
        first = weights * scope.named("scale", divide(self._junction.stock, self._total(weights)))
        self._start(self._amounts, first)
        if loads is not None:
            self._start(loads, divide(first, kept) / self._length)

    def _start(self, state: Ref, value: Expr) -> None:
        held = self._scope.model.variable(state.key)
        assert isinstance(held, State)
        self._scope.model.put(replace(held, initial=value))


def _overlap(slat: Expr, start: Expr, end: Expr) -> Expr:
    return maximum(minimum(slat + 1, end) - maximum(slat, start), 0.0)
