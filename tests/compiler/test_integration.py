import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sdmodel as sd


def logistic(method):
    m = sd.Model("logistic", start=0, stop=4, method=method)
    size = m.stock("size", 0.1)
    m.flow("growth", size * (1 - size) * (1 + sd.cos(m.time)), target=size)
    return m


@pytest.mark.parametrize(("method", "order"), [("euler", 1), ("rk4", 4)])
def test_error_falls_with_the_order_of_the_method(method, order):
    exact = 1 / (1 + 9 * math.exp(-(4 + math.sin(4))))
    model = logistic(method)
    errors = [abs(model.run(dt=dt).to_numpy("size")[-1] - exact) for dt in (1 / 32, 1 / 64)]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(order, abs=0.1)


@pytest.mark.parametrize(
    ("method", "factor"), [("euler", 2), ("rk4", 1 + 1 + 1 / 2 + 1 / 6 + 1 / 24)]
)
def test_one_step_of_exponential_growth(method, factor):
    m = sd.Model("growth", start=0, stop=3, dt=1, method=method)
    s = m.stock("s", 1)
    m.flow("growth", s, target=s)
    np.testing.assert_allclose(m.run().to_numpy("s"), factor ** np.arange(4), rtol=1e-14)


def test_saving_less_often_changes_no_value():
    model = logistic("rk4")
    every_step = model.run(dt=0.125).to_frame()
    sparse = model.run(dt=0.125, save_every=1.5).to_frame()
    assert list(sparse.index) == [0, 1.5, 3, 4]
    assert sparse.equals(every_step.loc[sparse.index])


def test_times_are_free_of_rounding():
    assert logistic("euler").run(dt=0.1).to_frame().index[3] == 0.3


def test_a_step_is_not_felt_early_by_rk4():
    m = sd.Model("switch", start=0, stop=3, dt=1, method="rk4")
    m.flow("filling", sd.step(1, at=2), target=m.stock("s", 0))
    assert list(m.run().to_numpy("s")) == [0, 0, 0, 1]


def test_an_element_may_be_computed_from_the_one_before():
    age = sd.Dim("age", range(300))
    m = sd.Model("survival", start=0, stop=0)
    dying = m.aux("dying", m.ref("alive", [age]) * m.param("risk", 0.01))
    m.aux("alive", (m.ref("alive", [age]) - dying).shift(age, fill=1.0))
    np.testing.assert_allclose(m.run().to_numpy("alive")[0], 0.99 ** np.arange(300))


def test_code_does_not_grow_with_the_number_of_cells():
    from sdmodel.compiler.build import Recipe, write_ir

    def lines(cells):
        age = sd.Dim("age", range(cells))
        m = sd.Model("chain", start=0, stop=1)
        people = m.stock("people", np.arange(cells), dims=[age])
        m.flow("ageing", people / 2, source=people, target=people, along=age)
        return write_ir(m, Recipe(("people",), 4, "euler"))[0].count("\n")

    assert lines(5000) == lines(50)


def draining(**marks):
    m = sd.Model("tank", start=0, stop=3, dt=1, method="rk4")
    water = m.stock("water", 16)
    m.flow("leaking", water * m.param("share", 0.5), source=water)
    m.put(replace(m.variable("leaking"), **marks))
    return m


def test_a_held_flow_moves_its_stock_as_under_euler():
    model = draining(held=True)
    assert model.run().to_numpy("water").tolist() == [16, 8, 4, 2]
    members = model.ensemble(pd.DataFrame({"share": [0.5, 0.25]})).to_numpy("water")
    assert members[:, 1].tolist() == [8, 12]


def test_a_flow_may_be_saved_as_its_mean_over_the_last_step():
    model = draining(saved_as_mean=True)
    result = model.run()
    water = result.to_numpy("water")
    assert water.tolist() == draining().run().to_numpy("water").tolist()
    assert result.to_numpy("leaking") == pytest.approx([8, *-np.diff(water)])
    assert model.run(method="euler").to_numpy("leaking").tolist() == [8, 4, 2, 1]
