"""Keep an input within the range in which an equation makes sense."""

from dataclasses import replace

import numpy as np

from sdmodel.errors import ModelError
from sdmodel.model.expressions import Expr, Ref, Value
from sdmodel.model.origin import caller
from sdmodel.model.structure import Structure
from sdmodel.model.variables import Parameter, Series


def confine(model: Structure, value: Value, low: float, high: float, rule: str) -> None:
    """Check a number, a series or a parameter. The last takes these bounds for every run."""
    declared = model.variables.get(value.key) if isinstance(value, Ref) else None
    known = np.array([] if isinstance(value, Expr) else [value], dtype=float)
    if isinstance(declared, Series):
        known = np.concatenate([curve.y for curve in declared.curves])
    if isinstance(declared, Parameter):
        known = declared.values.ravel()
    for each in known[(known < low) | (known > high)]:
        raise ModelError(f"{caller()}: {rule}, not {each:g}.")
    if isinstance(declared, Parameter):
        bounds = max(declared.bounds[0], low), min(declared.bounds[1], high)
        model.put(replace(declared, bounds=bounds))
