"""The models that are timed, as files that every engine can open."""

import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import sdmodel as sd
from sdmodel.model.dimensions import Floats
from sdmodel.model.expressions import Expr, Op, rewrite


@dataclass(frozen=True)
class Case:
    model: sd.Model
    inputs: list[str]  # scalar parameters, which the members vary
    output: str
    mdl: Path
    xmile: Path | None = None

    def draws(self, members: int) -> Floats:
        """Each input within a tenth of its value."""
        at_start = self.model.run(outputs=self.inputs, times=[self.model.clock.start])
        values = [at_start.to_numpy(name)[0] for name in self.inputs]
        factors = np.random.default_rng(0).uniform(0.9, 1.1, (members, len(values)))
        return np.asarray(factors * values)


def world3(path: Path, folder: Path) -> Case:
    # SDEverywhere has no LOG with a base. Every engine gets the same rewritten file.
    text = re.sub(r"\bLOG\(([^(),]+),\s*(\d+)\)", r"(LN(\1)/LN(\2))", path.read_text("utf-8"))
    mdl = folder / "world3.mdl"
    mdl.write_text(text, "utf-8")
    inputs = [
        "initial nonrenewable resources",
        "life expectancy normal",
        "average life of industrial capital 1",
        "industrial capital output ratio 1",
        "inherent land fertility",
    ]
    return Case(sd.load(mdl), inputs, "population", mdl)


def queensland(folder: Path) -> Case:
    inputs = [
        "advertising_potency_on_attempts",
        "advertising_potency_on_failure",
        "advertising_potency_on_initiation",
        "attempt_fraction_per_contact",
        "parental_smoking_ratio",
    ]
    # A draw is its own business as usual. An export would have peers compute a second one.
    model = sd.load("queensland")
    for variable in list(model.variables.values()):
        model.put(variable.rewritten(lambda root: rewrite(root, _without_baseline)))
    return _exported(model, inputs, "adult_daily_smoking", folder)


def _without_baseline(node: Expr) -> Expr:
    return node.children[0] if isinstance(node, Op) and node.name == "baseline" else node


def chain_model(stocks: int) -> sd.Model:
    age = sd.Dim("age", [f"a{i}" for i in range(1, stocks + 1)])
    m = sd.Model(f"chain{stocks}", start=0, stop=100, dt=0.25, save_every=1)
    people = m.stock("people", 100, dims=[age])
    total = m.aux("total", people.sum())
    m.flow("births", total * m.param("birth_rate", 0.02), target=people.sel(age="a1"))
    m.flow("ageing", people / m.param("years", 2), source=people, target=people, along=age)
    m.flow("deaths", people * m.param("death_rate", 0.015), source=people)
    return m


def chain(stocks: int, folder: Path) -> Case:
    return _exported(chain_model(stocks), ["birth_rate", "death_rate"], "total", folder)


def _exported(model: sd.Model, inputs: list[str], output: str, folder: Path) -> Case:
    mdl, xmile = (folder / f"{model.name}.{suffix}" for suffix in ("mdl", "xmile"))
    with warnings.catch_warnings(action="ignore"):  # of descriptions that the formats cannot hold
        sd.export(model, mdl)
        sd.export(model, xmile)
    return Case(model, inputs, output, mdl, xmile)
