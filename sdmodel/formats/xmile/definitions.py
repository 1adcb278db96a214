"""Read one <stock>, <flow>, <aux> or <gf> as definitions."""

import itertools
import math
from dataclasses import replace

import numpy as np

from sdmodel.formats.translation.literals import read_numbers, sorted_points
from sdmodel.formats.translation.ranges import Ranges
from sdmodel.formats.translation.report import Refusal, Report, Unfinished
from sdmodel.formats.translation.syntax import (
    Call,
    Curves,
    Level,
    Name,
    Node,
    Piece,
    Unreadable,
    number,
)
from sdmodel.formats.xmile.document import Element
from sdmodel.formats.xmile.entities import Entity
from sdmodel.formats.xmile.equations import parse_equation, plain_name
from sdmodel.model.dimensions import Dim
from sdmodel.model.expressions import Interpolation
from sdmodel.model.names import canonical

GRAPH_SUFFIX = " #graph"

_INTERPOLATIONS: dict[str, Interpolation] = {
    "continuous": "linear",
    "extrapolate": "extrapolate",
    "discrete": "hold",
    "forward": "ahead",  # which only an imported sheet asks for
}


def blank_definition(element: Element, module: str) -> Entity:
    """Everything but the equations."""
    dims = element.all("dimensions", "dim")
    return Entity(
        module + plain_name(element.get("name")),
        [],
        tuple(plain_name(dim.get("name")) for dim in dims),
        unit=" ".join(element.text_of("units").split()),
        doc=" ".join(element.text_of("doc").split()),
        sector=module.removesuffix("."),
        suggested=_slider(element.first("range")),
        module=module,
        element=element,
    )


def read_variable(
    element: Element, module: str, ranges: Ranges, report: Report, driven: bool = False
) -> list[Entity]:
    """The variable and, if its equation is the input to them, its graphical functions.

    A `driven` flow is set by a conveyor, a queue or an oven, and so needs no equation.
    """
    definition = blank_definition(element, module)
    graphs: dict[Interpolation, Entity] = {}  # the cells of an array may differ in kind
    whole = definition.ranges or ()
    for name in whole:
        if name not in ranges:
            report.refuse(definition.name, element.line, f"there is no dimension '{name}'")
            return [replace(definition, ranges=(), pieces=[Piece(Unreadable(), element.line)])]
    parts = [(each, subscripts_of(each, whole, ranges)) for each in element.all("element")]
    if len(element.all("eqn")) > 1:
        with report.about(definition.name, element.line):
            parts += _listed_equations(element, whole, ranges)
    parts = [(part, _unmistakable(labels, whole, ranges)) for part, labels in parts]
    shared = len(element.all("eqn")) == 1 and element.text_of("eqn")
    if not parts or ((shared or element.first("gf")) and not _covers(parts, whole, ranges)):
        parts.append((element, whole))
    for part, subscripts in parts:
        others = tuple(each for _, each in parts[:-1]) if part is element else ()
        piece = Piece(Unreadable(), part.line, subscripts, others)
        piece.stand_in = Level(Unreadable()) if element.tag == "stock" else None
        definition.pieces.append(piece)
        with report.about(definition.name, part.line):
            equation = parse_equation(part.text_of("eqn") or element.text_of("eqn"))
            table = part.first("gf") or (element if element.tag == "gf" else element.first("gf"))
            if table is not None:
                equation = _through(table, equation, replace(piece), definition, graphs)
            if equation is None and not driven:
                raise Unfinished("it has no equation")
            equation = equation or number(0.0)
            piece.body = Level(equation) if element.tag == "stock" else equation
            piece.initial = parse_equation(part.text_of("init_eqn") or element.text_of("init_eqn"))
    curves = [piece for graph in graphs.values() for piece in graph.pieces]
    if len(graphs) == 1 and len(curves) == len(definition.pieces):
        if all(isinstance(piece.body, Curves) for piece in definition.pieces):
            return [definition]
        if element.tag == "aux" and all(map(_is_over_time, definition.pieces)):
            for piece in curves:
                assert isinstance(piece.body, Curves)
                piece.body = replace(piece.body, of_time=True)
            return [replace(definition, pieces=curves)]
    definition.graphs = list(graphs.values())
    return [definition, *graphs.values()]


def _through(
    table: Element,
    equation: Node | None,
    cells: Piece,
    owner: Entity,
    graphs: dict[Interpolation, Entity],
) -> Node:
    """An equation as the input to a graphical function, which is added to `graphs`."""
    if equation is not None and table.get("name") and not table.children:
        return Call(Name(plain_name(table.get("name"))), (equation,))  # one defined elsewhere
    curve = read_curve(table)
    name = owner.name + GRAPH_SUFFIX + (f" {len(graphs) + 1}" if graphs else "")
    new = replace(owner, name=name, pieces=[], part_of=owner.name)
    graph = graphs.setdefault(curve.interpolation, new)
    graph.pieces.append(replace(cells, body=curve))
    own = Name(graph.name.removeprefix(owner.module))
    return curve if equation is None else Call(own, (equation,))


def _covers(
    parts: list[tuple[Element, tuple[str, ...]]], dims: tuple[str, ...], ranges: Ranges
) -> bool:
    return len(parts) >= math.prod(len(ranges[name]) for name in dims)


def _listed_equations(
    element: Element, dims: tuple[str, ...], ranges: Ranges
) -> list[tuple[Element, tuple[str, ...]]]:
    """Vensim's export gives one <eqn> for each cell in turn, with no subscripts."""
    equations, labels = element.all("eqn"), [ranges[name].labels for name in dims]
    if len(equations) != math.prod(map(len, labels)):
        raise Refusal(f"it has {len(equations)} equations, which is not one for each cell")
    cells = zip(equations, itertools.product(*labels), strict=True)
    return [(Element("element", each.line, children=(each,)), cell) for each, cell in cells]


def read_curve(table: Element) -> Curves:
    y = _points(table.first("ypts"))
    if table.text_of("xpts"):
        x = _points(table.first("xpts"))
    else:
        scale = table.first("xscale")
        ends = read_numbers(f"{scale.get('min')},{scale.get('max')}") if scale else None
        if ends is None or len(ends) != 2:
            raise Refusal("its graphical function has neither x values nor an x scale")
        x = np.linspace(ends[0], ends[1], len(y)).tolist()
    if len(x) != len(y):
        raise Refusal(f"its graphical function has {len(x)} x values and {len(y)} y values")
    kind = table.get("type", "discrete" if table.is_set("discrete") else "continuous").lower()
    if kind not in _INTERPOLATIONS:
        raise Refusal(f"a graphical function of type '{kind}' is not supported")
    return Curves([sorted_points(x, y)], _INTERPOLATIONS[kind])


def _points(element: Element | None) -> list[float]:
    text = "" if element is None else element.text
    separator = "," if element is None else element.attributes.get("sep", ",")
    entries = [entry for entry in text.split(separator or ",") if entry.strip()]
    values = read_numbers(";".join(entries), ";")
    if values is None:
        raise Refusal("the points of its graphical function are missing, or not numbers")
    return values


def subscripts_of(element: Element, dims: tuple[str, ...], ranges: Ranges) -> tuple[str, ...]:
    """Labels may be given by number, and the label of a lone dimension may hold a comma."""
    text = element.get("subscript")
    labels = [plain_name(label) for label in (text.split(",") if len(dims) > 1 else [text])]
    for i, (label, name) in enumerate(zip(labels, dims, strict=False)):
        if name in ranges and label not in ranges[name]:
            labels[i] = element_named(label, ranges[name]) or label
    return tuple(labels)


def _unmistakable(
    labels: tuple[str, ...], dims: tuple[str, ...], ranges: Ranges
) -> tuple[str, ...]:
    """An element with the name of a dimension is given as a range that holds only itself."""
    subscripts = list(labels)
    for i, (label, name) in enumerate(zip(labels, dims, strict=False)):
        if label in ranges and name in ranges and label in ranges[name]:
            subscripts[i] = f"#only {label}"
            if subscripts[i] not in ranges:
                ranges.add(subscripts[i], [label])
    return tuple(subscripts)


def element_named(text: str, dim: Dim) -> str | None:
    """The element that is written as `label`, as `dimension.label` or by its number."""
    for label in (text, text.partition(".")[2]):
        if label in dim:
            return label
        if label.isdecimal() and 1 <= int(label) <= len(dim):
            return dim.labels[int(label) - 1]
    return None


def _is_over_time(piece: Piece) -> bool:
    inputs: tuple[Node, ...] = piece.body.arguments if isinstance(piece.body, Call) else ()
    names = [canonical(each.name) for each in inputs if isinstance(each, Name)]
    return names == ["time"] and piece.initial is None


def _slider(scale: Element | None) -> tuple[float, float] | None:
    if scale is None:
        return None
    low, high = read_numbers(scale.get("min")), read_numbers(scale.get("max"))
    return low[0] if low else -math.inf, high[0] if high else math.inf
