"""A name for all that a model's machine code depends on: everything but its inputs' values."""

import hashlib
import itertools
import json

import numpy as np

from sdmodel.model.dimensions import Dim
from sdmodel.model.expressions import Take, walk
from sdmodel.model.structure import Structure
from sdmodel.model.variables import Variable

# Every other field counts, so that one which is added later cannot be forgotten.
_NOT_IN_CODE = {"values", "curves", "bounds", "suggested", "increment", "origin"}
_NOT_IN_CODE |= {"unit", "doc", "source", "basis", "sector"}


def fingerprint(model: Structure) -> str:
    if "fingerprint" not in model.programs:
        model.programs["fingerprint"] = _digest(model)
    found: str = model.programs["fingerprint"]
    return found


def _digest(model: Structure) -> str:
    roots = [root for each in model.variables.values() for root in each.equations.values()]
    nodes = list(walk(*roots))
    numbers = {id(node): i for i, node in enumerate(nodes)}
    dims: dict[Dim, int] = {}

    def plain(value: object) -> object:
        """What JSON has no form for."""
        if id(value) in numbers:  # a table or a selector is no operand, and so has no number
            return "node", numbers[id(value)]
        if isinstance(value, Dim):
            return "dim", dims.setdefault(value, len(dims))
        if isinstance(value, np.ndarray):
            return value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        return _described(value)

    digest, encoder = hashlib.sha256(), json.JSONEncoder(check_circular=False, default=plain)
    things = itertools.chain(map(_in_code, model.variables.values()), map(_described, nodes))
    while some := list(itertools.islice(things, 1000)):  # few enough for the processor's cache
        digest.update(encoder.encode(some).encode())
    digest.update(encoder.encode([(dim.name, dim.labels) for dim in dims]).encode())
    return digest.hexdigest()


def _in_code(variable: Variable) -> object:
    return type(variable).__name__, [v for k, v in vars(variable).items() if k not in _NOT_IN_CODE]


def _described(thing: object) -> object:
    own = (
        vars(thing) | {"picks": [*thing.picks.items()]} if isinstance(thing, Take) else vars(thing)
    )
    return type(thing).__name__, *own.values()
