import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import simulate
from random_models import random_model

import sdmodel as sd
from sdmodel.compiler import machine
from sdmodel.compiler.build import Recipe, make_build
from sdmodel.compiler.job import ENTRY
from sdmodel.model.expressions import Search
from sdmodel.runtime import runs
from sdmodel.runtime.request import make_request

seeds = st.integers(0, 2**32)


@settings(max_examples=25)
@given(seeds)
def test_compiled_code_agrees_with_the_oracle(seed):
    model = random_model(seed)
    result = model.run()
    for name, expected in simulate(model).items():
        np.testing.assert_allclose(result.to_numpy(name), expected, 1e-9, 1e-11, err_msg=name)


@settings(max_examples=8)
@given(seeds, st.sampled_from([2, 4, 8]), st.sampled_from([1, 2]))
def test_a_member_does_not_depend_on_its_lane_or_worker(seed, lanes, workers):
    model = random_model(seed)
    values = np.random.default_rng(seed).uniform(-2, 2, (11, 3))
    draws = pd.DataFrame(values, columns=["p0", "p1", "s0"])
    ensemble = runs.ensemble(make_request(model), draws, workers, lanes=lanes).to_frame()
    for member, row in draws.iterrows():
        np.testing.assert_array_equal(ensemble.loc[member], model.run(row).to_frame())


@pytest.mark.parametrize("seed", range(3))
def test_swapping_states_is_the_same_as_copying_them(seed, monkeypatch):
    def ensemble():
        model = random_model(seed)
        model.delay("late", model["state"], 0.5, order=None)
        return model.ensemble(20, stop=2.25).to_frame()

    copied = ensemble()
    monkeypatch.setattr("sdmodel.compiler.planning.layout._MOST_COPIED", 0)
    assert ensemble().equals(copied)


@settings(max_examples=6)
@given(seeds, st.sampled_from(["x0", "x3", "x5", "s1", "state", "p0"]))
def test_leaving_out_other_outputs_changes_nothing(seed, name):
    model = random_model(seed)
    alone = model.run(outputs=[name], times=[1.5, 2.5])
    np.testing.assert_array_equal(alone.to_numpy(name), model.run().to_numpy(name)[[2, 6]])


@pytest.mark.parametrize("seed", range(6))
def test_thorough_code_agrees_to_the_bit(seed):
    model, thorough = random_model(seed), random_model(seed)
    recipe = Recipe(make_request(model).outputs, 1, model.clock.method)
    build = make_build(model, recipe, "thorough")
    thorough.programs[recipe] = build, machine.Program(build.images, ENTRY)
    np.testing.assert_array_equal(thorough.run().to_frame(), model.run().to_frame())
    assert thorough.derived[recipe].layout is build.layout


@pytest.mark.parametrize("lanes", [1, 4])
def test_a_search_finds_the_first_and_looks_no_further(lanes):
    m, along = sd.Model("m", start=0, stop=0), sd.Dim("try", range(6))
    wanted, at = m.param("wanted", 0), sd.position(along)
    passes = (at >= wanted) & (sd.sqrt(wanted + 1 - at) >= 0)  # NaN two places after the first
    m.aux("first", Search(sd.where(passes, at, 6), along))
    draws = pd.DataFrame({"wanted": [0, 5, 2, 9, 3]})
    found = runs.ensemble(make_request(m), draws, lanes=lanes).to_numpy("first")
    assert found.ravel().tolist() == [0, 5, 2, 6, 3]


def test_sharing_places_and_ordering_depth_first_change_nothing(monkeypatch, tmp_path):
    def stocks(seed):
        model = random_model(seed)
        outputs = [each.name for each in model.shown() if each.kind in ("stock", "state")]
        values = model.ensemble(3, outputs=outputs).to_frame().to_numpy().tobytes()
        return values, sum(x[0].layout.size for k, x in model.programs.items() if type(k) is Recipe)

    expected, sizes = zip(*map(stocks, range(10)), strict=True)
    monkeypatch.setenv("SDMODEL_CACHE", str(tmp_path))
    monkeypatch.setattr("sdmodel.compiler.planning.reuse._FEWEST_CELLS", 1)
    monkeypatch.setattr("sdmodel.compiler.planning.ordering._CELLS_IN_CACHE", 0)
    found, smaller = zip(*map(stocks, range(10)), strict=True)
    assert found == expected
    assert sum(smaller) < sum(sizes)
