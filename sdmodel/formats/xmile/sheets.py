"""Stella's import sheets: a name, then its constants, the points of its graph, or its series."""

import itertools
import re
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from sdmodel.files.grid import Grid
from sdmodel.formats.translation.ranges import Ranges
from sdmodel.formats.translation.report import Refusal, Report
from sdmodel.formats.xmile.definitions import element_named, read_curve, subscripts_of
from sdmodel.formats.xmile.document import Element
from sdmodel.formats.xmile.equations import plain_name
from sdmodel.formats.xmile.modules import Member, Modules
from sdmodel.model.names import canonical, listing

Cell = tuple[str, ...]
Place = tuple[int, int]

_HEADING = re.compile(
    r"(?P<name>.*?)(?:\[(?P<cell>[^\[\]]*)\])?(?:\s*:\s*(?P<mark>\w))?", re.DOTALL
)
_SERIES = {"": "continuous", "c": "continuous", "e": "extrapolate", "b": "discrete", "f": "forward"}
_TIME = re.compile(r"(?i)\b(time|date|(period|hour|day|week|month|quarter|year)s?)\b")
_MORE = ("", "...", "\N{HORIZONTAL ELLIPSIS}")  # heads the further rows of an array


@dataclass(frozen=True)
class Line:
    """A row, or a column where the names are along the top."""

    grid: Grid
    head: Place
    places: list[Place]

    @property
    def heading(self) -> str:
        return self.grid.text(*self.head)

    @cached_property
    def values(self) -> list[float | None]:
        values = [self.grid.number(*place) for place in self.places]
        for place, value in zip(self.places, values, strict=True):
            if value is None and (text := self.grid.text(*place)):
                raise self.grid.error(*place, f"'{text}' is not a number.")
        return values


class Sheets:
    """Writes what a sheet gives into the variables, as if it had been typed there."""

    def __init__(self, modules: Modules, ranges: Ranges, report: Report) -> None:
        self._modules, self._ranges, self._report = modules, ranges, report
        self._parts: dict[Member, dict[Cell, Element]] = {}
        self.set_by: dict[str, Path] = {}  # for each variable's key, the last file to set it

    def layout_of(self, grid: Grid) -> tuple[bool, bool] | None:
        """Whether a sheet is horizontal, and whether of series. None for other kinds of table."""
        across, down = (_headings(grid, horizontal) for horizontal in (False, True))
        for horizontal, headings in ((False, across), (True, down)):
            marks = (self._parse(each) for each in headings[1:] if ":" in each)
            if any(member and mark in {*"cebfir"} for member, _, mark in marks):
                return horizontal, True
        if self._parse(across[0])[0] is None or self._has_times(grid):
            return None
        words = [(sum(map(_is_word, each)), -len(each)) for each in (across, down)]
        return words[1] >= words[0], False

    def starts_with_time(self, grid: Grid, horizontal: bool) -> bool:
        return any(
            self._parse(grid.text(*head))[0] is None and self._is_time(grid, head, places)
            for head, places in _strips(grid, horizontal)[:1]
        )

    def apply(self, grid: Grid, horizontal: bool, over_time: bool) -> None:
        lines = _lines(grid, horizontal)
        times = lines.pop(0) if over_time and lines else None
        abscissas = {self._address(each): each for each in lines if self._mark(each) == "x"}
        ordinates = {self._address(x) for x in lines if x.places and self._mark(x) != "x"}
        left_out: dict[str, list[str]] = {}
        last = {(self._address(x), self._mark(x)): x for x in lines if x.places}
        for line in lines:
            member, labels, mark = self._parse(line.heading)
            if member is None or member.source or not line.places:
                why = "are connected inputs" if member and member.source else "have no values"
                why = why if member else "are not in the model"
                left_out.setdefault(why, []).append(f"'{line.heading}'")
                continue
            if last[self._address(line), mark] is not line:
                left_out.setdefault("are given again further on", []).append(f"'{line.heading}'")
                continue
            with self._report.about("", member.element.line):
                try:
                    cells = self._cells(member, labels)
                    if times is not None:
                        self._set_series(member, cells, times, line, mark)
                    elif mark == "x" and self._address(line) not in ordinates:
                        raise Refusal("there are no y values to go with it")
                    elif mark != "x":
                        self._set(member, cells, line, abscissas.get(self._address(line)), mark)
                except Refusal as refusal:
                    place = grid.where(*line.head)
                    raise Refusal(f"{place}: '{line.heading}': {refusal}") from None
            self.set_by[canonical(member.name)] = grid.path
        for why, names in left_out.items():
            self._report.warn(f"{grid.name}: these {why}, and are left out: {listing(names)}.")

    def _has_times(self, grid: Grid) -> bool:
        strips = (*_strips(grid, horizontal=False), *_strips(grid, horizontal=True))
        return any(self._is_time(grid, head, places) for head, places in strips)

    def _is_time(self, grid: Grid, head: Place, places: list[Place]) -> bool:
        """`Survey year` heads the times if several follow it, but `sick days` may be a constant."""
        heading = grid.text(*head)
        if not _TIME.search(heading) or _TIME.fullmatch(heading):
            return bool(_TIME.fullmatch(heading))
        return self._parse(heading)[0] is None and sum(grid.cell(*at) != "" for at in places) > 1

    def _parse(self, heading: str) -> tuple[Member | None, list[str], str]:
        if whole := self._modules.find(plain_name(heading)):
            return whole, [], ""
        parts = _HEADING.fullmatch(heading)
        assert parts is not None
        labels = [plain_name(label) for label in parts["cell"].split(",")] if parts["cell"] else []
        return self._modules.find(plain_name(parts["name"])), labels, (parts["mark"] or "").lower()

    def _mark(self, line: Line) -> str:
        return self._parse(line.heading)[2]

    def _address(self, line: Line) -> object:
        member, labels, _ = self._parse(line.heading)
        return member, *map(canonical, labels)

    def _dims(self, member: Member) -> tuple[str, ...]:
        return tuple(plain_name(dim.get("name")) for dim in member.element.all("dimensions", "dim"))

    def _cells(self, member: Member, labels: list[str]) -> list[Cell]:
        """`*`, or a dimension's name, stands for all of its elements."""
        dims = [self._ranges[name] for name in self._dims(member)]
        if labels and len(labels) != len(dims):
            raise Refusal(f"'{member.name}' has {len(dims)} dimensions, not {len(labels)}")
        chosen = []
        for dim, label in zip(dims, labels or ["*"] * len(dims), strict=True):
            element = element_named(label, dim)
            if element is None and label != "*" and canonical(label) != canonical(dim.name):
                raise Refusal(f"'{label}' is not an element of '{dim.name}'")
            chosen.append(dim.labels if element is None else (element,))
        return list(itertools.product(*chosen))

    def _set(self, member: Member, cells: list[Cell], y: Line, x: Line | None, mark: str) -> None:
        if mark not in ("", "y"):
            raise Refusal(f"':{mark}' is for a series, and this sheet has no times")
        if mark or any(self._graph(member, cell) for cell in cells):
            for cell in cells:
                self._set_graph(member, cell, y, x)
        elif len(y.values) != len(cells):
            raise Refusal(f"it takes {len(cells)} here, but {len(y.values)} numbers are given")
        else:
            for cell, value in zip(cells, y.values, strict=True):
                if value is not None:
                    self._write(member, cell, Element("eqn", 0, text=repr(value)))

    def _graph(self, member: Member, cell: Cell) -> Element | None:
        element = member.element
        own = self._parts_of(member).get(_keys(cell), element).first("gf")
        return own or (element if element.tag == "gf" else element.first("gf"))

    def _set_graph(self, member: Member, cell: Cell, y: Line, x: Line | None) -> None:
        """Without x values of its own it keeps the graph's, or else their span."""
        old = self._graph(member, cell)
        if old is None:
            raise Refusal("it is not a graphical function")
        if None in y.values or (
            x is not None and (None in x.values or len(x.values) != len(y.values))
        ):
            raise Refusal("each point needs an x and a y")
        curve = read_curve(old).curves[0]
        assert curve is not None
        points = x.values if x is not None else curve.x.tolist()
        span = {"min": repr(points[0]), "max": repr(points[-1])}
        along = (
            _listed("xpts", points) if len(points) == len(y.values) else Element("xscale", 0, span)
        )
        graph = replace(old, children=(along, _listed("ypts", y.values)))
        if old is member.element and not cell:
            member.element = graph
        else:
            self._write(member, cell, replace(graph, tag="gf"))

    def _set_series(
        self, member: Member, cells: list[Cell], times: Line, line: Line, mark: str
    ) -> None:
        if mark not in _SERIES:
            raise Refusal(f"':{mark}' is not supported. A series may have :c, :e, :b or :f")
        if member.element.tag in ("stock", "gf") or len(cells) > 1:
            raise Refusal("a series goes to a converter or a flow, and to one element of an array")
        pairs = [
            (t, y) for t, y in itertools.zip_longest(times.values, line.values) if y is not None
        ]
        x, y = [time for time, _ in pairs], [value for _, value in pairs]
        if None in x or len(set(x)) < len(x):
            raise Refusal("each of its values needs a time of its own")
        graph = Element("gf", 0, {"type": _SERIES[mark]}, (_listed("xpts", x), _listed("ypts", y)))
        self._write(member, cells[0], Element("eqn", 0, text="TIME"))
        self._write(member, cells[0], graph)

    def _parts_of(self, member: Member) -> dict[Cell, Element]:
        """Its <element>s, copied, since modules may share one model."""
        if member not in self._parts:
            element, dims = member.element, self._dims(member)
            element.children = tuple(map(replace, element.children))
            cells = element.all("element")
            self._parts[member] = {_keys(subscripts_of(x, dims, self._ranges)): x for x in cells}
        return self._parts[member]

    def _write(self, member: Member, cell: Cell, child: Element) -> None:
        parts, owner, member.is_imported = self._parts_of(member), member.element, True
        if cell and _keys(cell) not in parts:
            parts[_keys(cell)] = Element("element", owner.line, {"subscript": ", ".join(cell)})
            owner.children += (parts[_keys(cell)],)
        owner = parts[_keys(cell)] if cell else owner
        owner.children = (child, *(each for each in owner.children if each.tag != child.tag))


def _is_word(text: str) -> bool:
    return any(letter.isalpha() and letter not in "eE" for letter in text)


def _headings(grid: Grid, horizontal: bool) -> list[str]:
    top, left = _corner(grid)
    if horizontal:
        return [grid.text(row, left) for row in range(top, max(len(grid.rows), top + 1))]
    return [grid.text(top, column) for column in range(left, max(grid.width, left + 1))]


def _corner(grid: Grid) -> tuple[int, int]:
    """The first row and the first column that hold anything."""
    starts = [next((i for i, x in enumerate(row) if x != ""), None) for row in grid.rows]
    used = {row: start for row, start in enumerate(starts) if start is not None}
    return min(used, default=0), min(used.values(), default=0)


def _strips(grid: Grid, horizontal: bool) -> list[tuple[Place, list[Place]]]:
    """Each row, or each column, after its head. Wholly empty ones are only there for the eye."""
    used = [(r, c) for r, row in enumerate(grid.rows) for c, cell in enumerate(row) if cell != ""]
    rows, columns = sorted({r for r, _ in used}), sorted({c for _, c in used})
    strips = []
    for outer in rows if horizontal else columns:
        head, *places = [(outer, x) for x in columns] if horizontal else [(x, outer) for x in rows]
        while places and not grid.text(*places[-1]):
            places.pop()
        strips.append((head, places))
    return strips


def _lines(grid: Grid, horizontal: bool) -> list[Line]:
    lines: list[Line] = []
    for head, places in _strips(grid, horizontal):
        if not lines or grid.text(*head) not in _MORE:
            lines.append(Line(grid, head, places))
        elif horizontal:
            lines[-1].places.extend(places)
        else:
            raise grid.error(*head, "the column needs a heading, such as name[*, element].")
    return lines


def _listed(tag: str, values: list[float | None]) -> Element:
    return Element(tag, 0, text=",".join(map(repr, values)))


def _keys(cell: Cell) -> Cell:
    return tuple(map(canonical, cell))
