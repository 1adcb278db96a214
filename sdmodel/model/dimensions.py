"""Named dimensions, and numbers laid out over them."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdmodel.errors import ModelError
from sdmodel.model.names import canonical, listing, unknown
from sdmodel.model.origin import caller

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


class Dim:
    """A named axis with labelled elements, such as age groups. Arrays broadcast by its name."""

    def __init__(self, name: str, labels: Iterable[object]) -> None:
        if isinstance(labels, str) or not isinstance(labels, Iterable):
            raise ModelError(f"{caller()}: dimension '{name}' needs a list of labels.")
        self.name = name
        self.labels = tuple(str(label) for label in labels)
        self._positions = {canonical(label): i for i, label in enumerate(self.labels)}
        self._hash = hash((name, self.labels))
        if not self.labels:
            raise ModelError(f"{caller()}: dimension '{name}' has no labels.")
        for i, label in enumerate(self.labels):
            if self._positions[canonical(label)] != i:
                raise ModelError(f"{caller()}: dimension '{name}' has the label '{label}' twice.")

    def position(self, label: object) -> int:
        """Where a label stands, counting from 0."""
        found = self._find(label)
        if found is None:
            problem = unknown("label", str(label), self.labels)
            raise ModelError(f"{caller()}: in dimension '{self.name}' {problem}")
        return found

    def subset(self, labels: Iterable[object]) -> "Dim":
        """Some of the elements. The name is kept, so that mixing the two is caught as a mistake."""
        return Dim(self.name, [self.labels[self.position(label)] for label in labels])

    def __contains__(self, label: object) -> bool:
        return self._find(label) is not None

    def _find(self, label: object) -> int | None:
        found = self._positions.get(str(label))  # most labels need no folding
        return self._positions.get(canonical(str(label))) if found is None else found

    def __len__(self) -> int:
        return len(self.labels)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Dim):
            return NotImplemented
        return self is other or (self.name, self.labels) == (other.name, other.labels)

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[type["Dim"], tuple[str, tuple[str, ...]]]:
        # String hashes differ between processes, so the stored one must not travel.
        return Dim, (self.name, self.labels)

    def __repr__(self) -> str:
        return f"{self.name}({listing(self.labels)})"


Dims = tuple[Dim, ...]


def shape_of(dims: Sequence[Dim]) -> tuple[int, ...]:
    return tuple([len(dim.labels) for dim in dims])


def size_of(dims: Sequence[Dim]) -> int:
    return math.prod(shape_of(dims)) if dims else 1


def merge(groups: Sequence[Dims]) -> Dims:
    """The dimensions of a broadcast. The widest operand sets the order."""
    if not any(groups):
        return ()
    widest_first = sorted(groups, key=len, reverse=True)
    return tuple(dict.fromkeys(itertools.chain.from_iterable(widest_first)))


def describe(dims: Sequence[Dim]) -> str:
    return f"[{', '.join(dim.name for dim in dims)}]" if dims else "no dimensions"


def cell_names(name: str, dims: Sequence[Dim]) -> list[str]:
    """`name`, or `name[a,b]` for every cell, last dimension fastest."""
    if not dims:
        return [name]
    cells = itertools.product(*(dim.labels for dim in dims))
    return [f"{name}[{','.join(cell)}]" for cell in cells]


def cell_name(name: str, dims: Sequence[Dim], cell: int) -> str:
    positions = np.unravel_index(cell, shape_of(dims))
    labels = [dim.labels[i] for dim, i in zip(dims, positions, strict=True)]
    return f"{name}[{','.join(labels)}]" if dims else name


def arrange(value: object, dims: Sequence[Dim]) -> Floats:
    """Lay finite numbers out over dimensions, or raise ValueError with the cause.

    Takes one number, nested lists of the exact shape, or labelled values (mappings by label,
    pandas and xarray objects), which are matched by label and never by position.
    """
    values = _arrange(value, dims)
    if not np.isfinite(values).all():
        raise ValueError("every value must be a finite number")
    return values


def _arrange(value: Any, dims: Sequence[Dim]) -> Floats:
    if hasattr(value, "coords") and value.ndim:
        axes = {name: value[name].values for name in value.dims}
        return _from_axes(np.asarray(value, dtype=np.float64), axes, dims)
    if hasattr(value, "to_xarray"):
        return _from_pandas(value, dims)
    if isinstance(value, Mapping):
        return _from_mapping(value, dims)
    if dims and isinstance(value, list | tuple) and _holds_labels(value):
        if len(value) != len(dims[0]):
            raise ValueError(f"{len(value)} entries do not fit {dims[0]}")
        return np.stack([_arrange(each, dims[1:]) for each in value])
    try:
        if value is None or isinstance(value, str):
            raise TypeError
        values = np.array(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise ValueError(f"expected numbers, not {value!r:.60}") from None
    if values.ndim and values.shape != shape_of(dims):
        wanted = f"{describe(dims)}, of shape {shape_of(dims)}" if dims else "a single number"
        raise ValueError(f"values of shape {values.shape} do not fit {wanted}")
    return np.broadcast_to(values, shape_of(dims)).copy()


def _holds_labels(value: object) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_holds_labels, value))
    return hasattr(value, "items") or hasattr(value, "coords")


def _order(labels: Sequence[object], dim: Dim) -> list[int]:
    """For each element of `dim`, where it stands among `labels`, which must be just those."""
    for label in labels:
        if label not in dim:
            raise ValueError(f"in '{dim.name}' {unknown('label', str(label), dim.labels)[:-1]}")
    found = {dim.position(label): i for i, label in enumerate(labels)}
    if len(found) < len(labels):
        raise ValueError(f"a label of '{dim.name}' is given twice")
    missing = [label for i, label in enumerate(dim.labels) if i not in found]
    if missing:
        raise ValueError(f"no value is given for {listing(missing)} of '{dim.name}'")
    return [found[i] for i in range(len(dim))]


def _from_mapping(value: Mapping[Any, Any], dims: Sequence[Dim]) -> Floats:
    if not dims:
        raise ValueError("expected a number, not values by label")
    entries = list(value.values())
    return np.stack([_arrange(entries[i], dims[1:]) for i in _order(list(value), dims[0])])


def _from_pandas(value: Any, dims: Sequence[Dim]) -> Floats:
    if not value.index.is_unique:
        raise ValueError("a label is given twice")
    if value.ndim == 2:
        names = [dim.name for dim in dims]
        if len(names) == 2 and (value.index.name == names[1] or value.columns.name == names[0]):
            value = value.T
        return _from_mapping(dict(value.iterrows()), dims)
    if None in value.index.names:
        return _from_mapping(dict(value.items()), dims)
    index = value.index
    codes, labels = zip(*(index.get_level_values(n).factorize() for n in index.names), strict=True)
    values = np.full([len(each) for each in labels], np.nan)
    values[codes] = value.to_numpy(dtype=np.float64)
    return _from_axes(values, dict(zip(index.names, labels, strict=True)), dims)


def _from_axes(values: Floats, axes: Mapping[str, Any], dims: Sequence[Dim]) -> Floats:
    """`axes` gives the name and the labels of each axis of `values`."""
    by_name = {dim.name: dim for dim in dims}
    for axis, (name, labels) in enumerate(axes.items()):
        if name not in by_name:
            raise ValueError(f"the values are by '{name}', which is not among {describe(dims)}")
        values = values.take(_order(list(labels), by_name[name]), axis)
    values = values.transpose([list(axes).index(name) for name in by_name if name in axes])
    values = values.reshape([len(dim) if dim.name in axes else 1 for dim in dims])
    return np.broadcast_to(values, shape_of(dims)).copy()
