"""A model's variables and clock, and the checks that each variable must pass."""

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self, get_args

from sdmodel.errors import InputError
from sdmodel.model.clock import Clock
from sdmodel.model.dimensions import Dim, describe, size_of
from sdmodel.model.expressions import Expr, Interpolation, Lookup, Ref, walk
from sdmodel.model.names import canonical, unknown
from sdmodel.model.variables import (
    Basis,
    Graph,
    Iteration,
    Parameter,
    Series,
    State,
    Stock,
    Variable,
    round_of,
)

if TYPE_CHECKING:  # a run needs no sketch, and starts sooner without it
    from sdmodel.model.drawing.sketch import Sketch

MAX_CELLS = 50_000_000


@dataclass(frozen=True, eq=False)
class ChangeFile:
    """Values that a model was given as it was loaded, and the inputs as they were before."""

    path: str
    values: Mapping[str, object]
    replaced: tuple[Variable, ...]


class Structure:
    """What every front end builds and everything downstream reads."""

    def __init__(self, name: str, clock: Clock, time_unit: str = "") -> None:
        self.name = name
        self.clock = clock
        self.time_unit = time_unit
        # From a model file: groups of names for one unit, and units defined by others.
        self.unit_aliases: tuple[tuple[str, ...], ...] = ()
        self.unit_equations: Mapping[str, str] = {}
        self.aliases: Mapping[str, str] = {}  # other keys by which variables may be asked for
        self.ranges: Mapping[str, Dim] = {}  # a model file's subscript ranges, by key
        self.loaded_from: frozenset[str | bytes] = frozenset()  # files not to write over
        self.change_files: tuple[ChangeFile, ...] = ()
        # The overrides under which `baseline` is computed. A study switches its policies off here.
        self.business_as_usual: Mapping[str, object] = {}
        self.migrated_level: Callable[[str], str | None] | None = None
        # Reads a model file's diagrams, which few runs need, from text that it keeps.
        self.read_sketch: Callable[[Structure], Sketch] | None = None
        self._variables: dict[str, Variable] = {}
        # Whatever later stages work out from the variables. Any change empties it.
        self.derived: dict[object, Any] = {}
        # The same for what follows from the equations alone, which new input values leave be.
        self.programs: dict[object, Any] = {}

    @property
    def variables(self) -> Mapping[str, Variable]:
        """Every variable by its canonical name, in the order declared."""
        return MappingProxyType(self._variables)

    @property
    def sketch(self) -> "Sketch":
        """The views, graphs and sliders of the file that the model came from."""
        from sdmodel.model.drawing.sketch import Sketch

        if "sketch" not in self.programs:
            self.programs["sketch"] = self.read_sketch(self) if self.read_sketch else Sketch()
        found: Sketch = self.programs["sketch"]
        return found

    def add(self, variable: Variable) -> Ref:
        earlier = self._variables.get(variable.key)
        if earlier is not None:
            raise variable.error(f"the name is taken by '{earlier.name}' ({earlier.origin}).")
        return self.put(variable)

    def put(self, variable: Variable) -> Ref:
        """Add a variable, or replace the one of its name."""
        _check(variable)
        if not _same_input(self._variables.get(variable.key), variable):
            self.programs = {}
        self._variables[variable.key] = variable
        self.derived = {}
        return variable.ref

    def variable(self, name: str) -> Variable:
        key = canonical(str(name))
        found = self._variables.get(self.aliases.get(key, key))
        if found is None:
            raise InputError(f"In model '{self.name}' {self._unknown(str(name))}")
        return found

    def shown(self) -> Iterator[Variable]:
        """The variables that the modeller declared, without their inner parts."""
        return (variable for variable in self._variables.values() if not variable.part_of)

    def copy(self) -> Self:
        """An independent model with the same variables."""
        twin = copy.copy(self)
        twin._variables = dict(self._variables)
        twin.programs, twin.migrated_level = self.programs, self.migrated_level
        return twin

    def bare(self, first: Iterable[str] = ()) -> "Structure":
        """The clock and the variables alone, with those of these keys before the others."""
        model = Structure(self.name, self.clock)
        model._variables = {key: self._variables[key] for key in first} | self._variables
        return model

    def without(self, names: Iterable[str]) -> Self:
        """A copy that lacks some variables, which nothing else may use."""
        twin = self.copy()
        for name in names:
            del twin._variables[canonical(name)]
        twin.programs = {}
        return twin

    def adopt(self, other: "Structure") -> None:
        """Take over the name, clock and variables of another model."""
        vars(self).update(vars(other.copy()))

    def check_references(self) -> None:
        """Every name in an equation exists, and is used with the dimensions it has."""
        if "checked" in self.programs:
            return
        for variable in self._variables.values():
            for node in walk(*variable.equations.values()):
                if isinstance(node, Lookup):
                    self._check_reference(variable, node.table, called=True)
                elif isinstance(node, Ref):
                    self._check_reference(variable, node, called=False)
        self.programs["checked"] = True

    def _check_reference(self, user: Variable, ref: Ref, called: bool) -> None:
        if isinstance(user, Iteration) and ref.key == round_of(user.name).key:
            return
        used = self._variables.get(ref.key)
        if used is None:
            raise user.error(self._unknown(ref.name))
        if used.dims != ref.dims:
            raise user.error(
                f"it uses '{used.name}' with {describe(ref.dims)}, "
                f"but that is declared with {list(used.dims) or 'none'} ({used.origin})."
            )
        if called and not isinstance(used, Graph):
            raise user.error(f"it calls '{used.name}', which is not a graphical function.")
        if not called and isinstance(used, Graph) and not isinstance(used, Series):
            raise user.error(f"the graphical function '{used.name}' needs an input.")

    def _unknown(self, name: str) -> str:
        return unknown("variable", name, (variable.name for variable in self.shown()))

    def __contains__(self, name: str) -> bool:
        return self.aliases.get(canonical(name), canonical(name)) in self._variables

    def __getstate__(self) -> dict[str, Any]:
        # Machine code does not travel: a copy compiles for the processor it finds itself on.
        kept = {
            key: each for key, each in self.programs.items() if key in ("fingerprint", "twinned")
        }
        return vars(self) | {"derived": {}, "programs": kept, "migrated_level": None}

    def __repr__(self) -> str:
        count = sum(1 for _ in self.shown())
        span = f"{self.clock.start:g} to {self.clock.stop:g}"
        return f"<Model '{self.name}': {count} variables, {span}>"


def levels_of(model: Structure) -> list[Variable]:
    return [each for each in model.variables.values() if isinstance(each, Stock | State)]


def _same_input(old: Variable | None, new: Variable) -> bool:
    if isinstance(old, Graph) and isinstance(new, Graph):
        return (type(old), old.dims, old.interpolation) == (type(new), new.dims, new.interpolation)
    return isinstance(old, Parameter) and isinstance(new, Parameter) and old.dims == new.dims


def _check(variable: Variable) -> None:
    if not isinstance(variable.name, str) or "\0" in variable.name or not variable.key:
        raise variable.error("a variable needs a name, as text.")
    if variable.basis not in get_args(Basis):
        raise variable.error(unknown("basis", variable.basis, filter(None, get_args(Basis))))
    names = [dim.name for dim in variable.dims]
    for equation in variable.equations.values():
        _check_dimensions(variable, equation)
    if len(set(names)) < len(names):
        raise variable.error(f"a dimension appears twice in {describe(variable.dims)}.")
    if size_of(variable.dims) > MAX_CELLS:
        raise variable.error(f"{size_of(variable.dims):,} cells is over the {MAX_CELLS:,} allowed.")
    if isinstance(variable, Graph):
        kinds = get_args(Interpolation)
        if variable.interpolation not in kinds:
            raise variable.error(unknown("interpolation", variable.interpolation, kinds))
        if len(variable.curves) != size_of(variable.dims):
            raise variable.error("it needs one curve for each cell.")


def _check_dimensions(variable: Variable, equation: Expr) -> None:
    groups = dict.fromkeys([node.dims for node in walk(equation) if len(node.dims) > 1])
    for dims in (*groups, equation.dims + variable.dims):
        by_name = {dim.name: dim for dim in dims}
        for dim in dims:
            if by_name[dim.name] != dim:
                raise variable.error(
                    f"mismatched dimensions: {dim} meets {by_name[dim.name]}. "
                    "Match them with .sel() or .expand()."
                )
    extra = [dim for dim in equation.dims if dim not in variable.dims]
    if extra:
        raise variable.error(
            f"mismatched dimensions: it has {describe(variable.dims)}, but its equation also "
            f"varies over {describe(extra)}. Use .sum() or .sel(), or add to its dims."
        )
