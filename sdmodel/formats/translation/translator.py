"""Build a model from a file's definitions."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from sdmodel.errors import ModelError
from sdmodel.files.limits import MAX_MODEL_CELLS, MAX_VARIABLES
from sdmodel.formats.translation.constants import Evaluator, NotKnown
from sdmodel.formats.translation.draft import Draft
from sdmodel.formats.translation.layout import Layout
from sdmodel.formats.translation.library import Library, Lowering
from sdmodel.formats.translation.ranges import Ranges
from sdmodel.formats.translation.report import Refusal, Report, TooLarge, Unfinished
from sdmodel.formats.translation.syntax import Curves, Definition, Name, Unreadable, nodes_in
from sdmodel.model.dependence.circles import groups
from sdmodel.model.dependence.dependencies import reads
from sdmodel.model.dimensions import Dim, Floats, size_of
from sdmodel.model.expressions import Array, Expr, Ref, Take
from sdmodel.model.names import canonical
from sdmodel.model.structure import Structure
from sdmodel.model.variables import Graph, Variable


@dataclass(frozen=True, eq=False)
class ComputedData:
    """The points of an equation in data. All its cells are computed at one list of times."""

    values: Ref  # its last dimension runs over those times
    times: Floats
    own_times: list[Floats]  # for each cell, those at which it has a point
    places: Ref  # for each cell, a table from its own times to their places in the list


class Translator:
    """Variables are built on demand, since the shape of one may depend on the value of another."""

    def __init__(
        self,
        report: Report,
        ranges: Ranges,
        definitions: Iterable[Definition],
        macros: Mapping[str, Lowering],
        library: Library,
        assemble: Callable[["Translator", Definition, Layout], Variable],
    ) -> None:
        self.report, self.ranges, self.macros = report, ranges, macros
        self.library, self._assemble = library, assemble
        self.definitions = {definition.key: definition for definition in definitions}
        self.model = Draft(report.path.stem)
        self.computed: dict[str, ComputedData] = {}  # by the key of the part that interpolates
        self.data_parts: set[str] = set()  # the keys of equations in data inside macros
        self.last_steps: list[Callable[[], None]] = []  # for when every variable exists
        self.layouts: dict[str, Layout] = {}
        self._started: set[str] = set()
        self._tags: Counter[str] = Counter()
        self._fixed: dict[str, str] = {}
        self._held: dict[str, str] = {}
        self._lay_out()

    def build(self) -> None:
        # Equations in data look into their inputs. Taken in order, a long chain needs no recursion.
        data = {key: _names_in(each) for key, each in self.definitions.items() if self.is_data(key)}
        inputs_first = [key for group in groups(data) for key in reversed(group)]
        for key in [*inputs_first, *self.layouts]:
            self._build(key)

    def finish(self) -> Structure:
        """The model, in the file's order; or one error that lists every problem."""
        self.report.raise_problems()
        for step in self.last_steps:
            step()
        built = self.model.variables
        for key, reason in self._fixed.items():
            self.model.put(replace(built[key], fixed_because=reason))
        for key, reason in self._held.items():
            self.model.put(replace(built[key], steady_because=reason))
        model = self.model.bare(key for key in self.definitions if key in built)
        model.ranges = dict(self.ranges.dims)
        self._check_lookups_are_called(model)
        self.report.raise_problems()
        model.check_references()
        self.report.warn_if_unfinished()
        return model

    def names(self) -> Iterator[str]:
        return (each.name for each in self.definitions.values() if not each.part_of)

    def ref(self, definition: Definition) -> Ref:
        if definition.key not in self.layouts:
            raise Refusal(f"it uses '{definition.name}', which has a problem of its own")
        return Ref(definition.name, self.layouts[definition.key].dims)

    def variable(self, key: str) -> Variable:
        self._build(key)
        if key not in self.model.variables:
            raise NotKnown
        return self.model.variables[key]

    def is_table(self, ref: Ref) -> bool:
        if ref.key in self.definitions:
            pieces = self.definitions[ref.key].pieces
            return all(isinstance(piece.body, Curves | Unreadable) for piece in pieces)
        return isinstance(self.model.variables.get(ref.key), Graph)

    def is_data(self, key: str) -> bool:
        if key not in self.definitions:
            return key in self.data_parts
        pieces = self.definitions[key].pieces
        return any(each.data or getattr(each.body, "of_time", False) for each in pieces)

    def template(self, definition: Definition, line: int) -> Variable:
        """What every kind of variable has."""
        return Variable(
            name=definition.name,
            unit=definition.unit,
            doc=definition.doc,
            sector=definition.sector,
            part_of=definition.part_of,
            origin=self.report.origin(line),
        )

    def next_tag(self, definition: Definition) -> str:
        self._tags[definition.key] += 1
        return f"{self._tags[definition.key]} "

    def peek(self, value: Expr, at_start: bool = True) -> Floats | None:
        """The value under the file's own inputs, if it can be worked out. A run may differ."""
        try:
            return Evaluator(self._finished, self._clock_setting, at_start).array(value)
        except (NotKnown, Unfinished):
            return None

    def settle(self, value: Expr, what: str, at_start: bool = True) -> Floats:
        """A value that shapes the model. The variables behind it can then not be changed."""
        evaluator = Evaluator(self._finished, self._clock_setting, at_start)
        try:
            values = evaluator.array(value)
        except NotKnown:
            raise Refusal(f"{what} must be known before the run, from constants") from None
        self._fixed |= dict.fromkeys(evaluator.read, f"it sets {what}")
        return values

    def is_steady(self, value: Expr, reason: str) -> bool:
        """Whether a value holds for a whole run. If so, no policy may change what is behind it."""
        evaluator = Evaluator(self.variable, self._clock_setting)
        try:
            evaluator.array(value)
        except NotKnown:
            return False
        for key in evaluator.read:
            self.hold(key, reason)
        return True

    def hold(self, key: str, reason: str) -> None:
        self._held.setdefault(key, reason)

    def build_on(self, used: Variable, user: Definition) -> None:
        """An equation holds a copy of a table's x values, or of another equation."""
        how = "computed at them" if isinstance(used, Graph) else "computed from its data"
        self.fix(used.key, f"'{user.part_of or user.name}' is {how}")

    def fix(self, key: str, reason: str) -> None:
        self._fixed.setdefault(key, reason)

    def has_gaps(self, ref: Ref, picks: dict[Dim, Expr]) -> bool:
        """Whether any of the cells picked has no equation."""
        layout = self.layouts.get(ref.key)
        if layout is None or layout.defined is None:
            return False
        return not Evaluator().array(Take(Array(layout.dims, layout.defined), picks)).all()

    def check_size(self) -> None:
        if len(self.model.variables) > MAX_VARIABLES:
            raise TooLarge(f"it expands to more than the {MAX_VARIABLES:,} variables allowed")

    def _finished(self, key: str) -> Variable:
        variable = self.variable(key)
        if cause := self.report.lacks(canonical(variable.part_of) or key):
            raise Unfinished(f"it cannot be set up without '{variable.name}': {cause}")
        return variable

    def _lay_out(self) -> None:
        cells = 0
        for key, definition in self.definitions.items():
            for piece in definition.pieces if self.report.lacks(key) else ():
                if piece.stand_in and isinstance(piece.body, Unreadable):
                    piece.body = piece.stand_in
            with self.report.about(definition.name, definition.line):
                dims = self.ranges.dims_of(definition)
                if cells + size_of(dims) > MAX_MODEL_CELLS:
                    raise Refusal(
                        f"its {size_of(dims):,} cells take the model over "
                        f"the {MAX_MODEL_CELLS:,} allowed"
                    )
                cells += size_of(dims)
                self.layouts[key] = Layout(self.ranges, definition, dims)

    def _build(self, key: str) -> None:
        if key in self.layouts and key not in self._started:
            self._started.add(key)
            definition = self.definitions[key]
            try:
                with self.report.about(definition.name, definition.line):
                    variable = self._assemble(self, definition, self.layouts[key])
                    lacks = self.report.lacks(key)
                    self.model.add(replace(variable, lacks=lacks) if lacks else variable)
            except TooLarge as error:
                origin = self.report.origin(definition.line)
                raise ModelError(f"{origin}: '{definition.name}': {error}.") from None

    def _check_lookups_are_called(self, model: Structure) -> None:
        lookups = {key: each for key, each in model.variables.items() if type(each) is Graph}
        for variable in model.variables.values() if lookups else ():
            for used in filter(None, map(lookups.get, reads(*variable.equations.values()))):
                name, line = variable.part_of or variable.name, variable.origin.line
                self.report.refuse(name, line, f"the lookup '{used.name}' needs an input")

    def _clock_setting(self, field: str) -> float:
        clock = self.model.clock
        return clock.save_interval if field == "save_every" else float(getattr(clock, field))


def _names_in(definition: Definition) -> list[str]:
    nodes = (node for piece in definition.pieces for node in nodes_in(piece.body))
    return [canonical(node.name) for node in nodes if isinstance(node, Name)]
