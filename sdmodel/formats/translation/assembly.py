"""Join a variable's equations, each for some of its cells, into one variable of the core."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from sdmodel.formats.translation.layout import Layout, Placed
from sdmodel.formats.translation.library import Library
from sdmodel.formats.translation.macros import MacroFunction
from sdmodel.formats.translation.ranges import Ranges, Region
from sdmodel.formats.translation.report import Refusal, Report
from sdmodel.formats.translation.resampling import resample
from sdmodel.formats.translation.scope import Scope
from sdmodel.formats.translation.syntax import (
    NO_DATA,
    Curves,
    Definition,
    Level,
    Macro,
    Numbers,
    Piece,
)
from sdmodel.formats.translation.translator import Translator
from sdmodel.model.builtins.delays import inner_part
from sdmodel.model.dimensions import shape_of, size_of
from sdmodel.model.expressions import Array, Cases, Const, Expr
from sdmodel.model.names import canonical
from sdmodel.model.variables import Auxiliary, Graph, Parameter, Series, Stock, Variable

_NUMBERS = "numbers"


def translator_for(
    report: Report,
    ranges: Ranges,
    definitions: Iterable[Definition],
    macros: Mapping[str, Macro],
    library: Library,
    scope_type: type[Scope],
) -> Translator:
    """A translator that reads equations in one format's way."""

    def assemble(translator: Translator, definition: Definition, layout: Layout) -> Variable:
        return _Assembly(translator, scope_type, definition, layout).variable()

    functions = {key: MacroFunction(macro) for key, macro in macros.items()}
    return Translator(report, ranges, definitions, functions, library, assemble)


@dataclass
class _Assembly:
    translator: Translator
    scope_type: type[Scope]
    definition: Definition
    layout: Layout

    def variable(self) -> Variable:
        definition, layout = self.definition, self.layout
        groups: dict[str, list[Placed]] = {}
        for placed in layout.placed:
            groups.setdefault(_role(placed.piece), []).append(placed)
        like = self.translator.template(definition, definition.line)
        fields: dict[str, Any] = vars(like) | {"dims": layout.dims, "defined": layout.defined}
        if len(groups) == 1:
            return self._of_one_kind(fields, layout.placed)
        if any(role.endswith("graph") for role in groups):
            raise Refusal("its cells must be all lookups of one kind, or none")
        # Numbers, stocks and data stay inputs of a run, as inner parts.
        branches = []
        for role, group in groups.items():
            own = {"dims": layout.dims, "defined": layout.mask(group), "unit": like.unit}
            part = self._of_one_kind(inner_part(like, role) | own, group)
            cells = np.concatenate([placed.cells for placed in group])
            if isinstance(part, Auxiliary) and part.initial is None:
                branches.append((cells, part.equation))
            else:
                branches.append((cells, self.translator.model.add(part)))
        return Auxiliary(**fields, equation=layout.cases(branches))

    def _of_one_kind(self, fields: dict[str, Any], group: list[Placed]) -> Variable:
        first = group[0].piece
        if _role(first) == _NUMBERS:
            values = np.zeros(size_of(self.layout.dims))
            for placed in group:
                assert isinstance(placed.piece.body, Numbers)
                values[placed.cells] = placed.per_cell(placed.piece.body.values, "numbers")
            for (key, cell), value in self.translator.report.presets.items():
                if key == canonical(fields["name"]):
                    values[cell] = value
            values = values.reshape(shape_of(self.layout.dims))
            suggested, increment = self.definition.suggested, self.definition.increment
            return Parameter(**fields, values=values, suggested=suggested, increment=increment)
        if isinstance(first.body, Curves):
            curves = [NO_DATA] * size_of(self.layout.dims)
            for placed in group:
                assert isinstance(placed.piece.body, Curves)
                given = placed.per_cell(placed.piece.body.curves, "curves")
                for cell, curve in zip(placed.cells, given, strict=True):
                    curves[cell] = curve
            kind = Series if first.body.of_time else Graph
            return kind(**fields, curves=tuple(curves), interpolation=first.body.interpolation)
        translated = [(placed.cells, self._translate(placed)) for placed in group]
        running = self.layout.cases([(cells, pair[0]) for cells, pair in translated])
        starting = self.layout.cases([(cells, pair[1]) for cells, pair in translated])
        if isinstance(first.body, Level):
            rate = None if first.body.rate is None else running
            return Stock(**fields, initial=starting, rate=rate)
        has_start = any(placed.piece.initial is not None for placed in group)
        return Auxiliary(**fields, equation=running, initial=starting if has_start else None)

    def _translate(self, placed: Placed) -> tuple[Expr, Expr]:
        """What a piece is (for a stock, its rate) during the run, and its value at the start."""
        translator, piece, region = self.translator, placed.piece, placed.region
        known = len(translator.model.history)
        running: Expr = Const(0.0)
        starting = running
        with translator.report.about(self.definition.name, piece.line):
            scope = self.scope_type(translator, self.definition, region, piece.line)
            running, starting = (region.spread(each) for each in _equations(scope, piece))
        if not region.kept.all():
            self._idle_excepted_cells(region, known)
        return running, starting

    def _idle_excepted_cells(self, region: Region, known: int) -> None:
        """Inner parts span the whole left side, but must not compute what EXCEPT rules out."""
        model, selector = self.translator.model, Array(region.dims, ~region.kept)
        for part in map(model.variable, dict.fromkeys(model.history[known:])):
            if part.part_of == self.definition.name and set(region.dims) <= set(part.dims):
                model.put(part.rewritten(lambda equation: Cases(selector, [equation, 0.0])))


def _equations(scope: Scope, piece: Piece) -> tuple[Expr, Expr]:
    body = piece.body
    if isinstance(body, Level):
        rate = Const(0.0) if body.rate is None else scope.equation(body.rate)
        if isinstance(body.initial, Numbers) and len(body.initial.values) > 1:
            if len(body.initial.values) != size_of(scope.dims):
                raise Refusal("its list of initial values does not match its cells")
            return rate, Array(scope.dims, body.initial.values)
        return rate, scope.equation(body.initial)
    value = scope.equation(body)
    if piece.data is not None:
        value = resample(scope, value, piece.data)
    return value, value if piece.initial is None else scope.equation(piece.initial)


def _role(piece: Piece) -> str:
    match piece.body:
        case Numbers() if piece.initial is None:
            return _NUMBERS
        case Curves():
            return f"{piece.body.interpolation} {'data' if piece.body.of_time else 'graph'}"
        case Level():
            return "levels"
    return "equations"
