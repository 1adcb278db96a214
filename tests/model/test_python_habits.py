"""Ways of writing Python that could give other numbers than were meant."""

import numpy as np
import pandas as pd
import pytest

import sdmodel as sd

age, cohort = sd.Dim("age", ["a", "b"]), sd.Dim("cohort", [40, 50])


@pytest.fixture
def m():
    return sd.Model("m", start=0, stop=2, time_unit="year")


def first(m, ref):
    return m.run().to_numpy(ref.name)[0].tolist()


def test_a_frames_axes_go_by_their_names(m):
    here, there = sd.Dim("here", age.labels), sd.Dim("there", age.labels)
    moves = pd.DataFrame({"a": [0, 1], "b": [9, 0]}, index=pd.Index(age.labels, name="there"))
    assert first(m, m.param("moves", moves, dims=[here, there])) == [[0, 1], [9, 0]]


def test_labels_count_inside_a_list(m):
    row = pd.Series({"b": 2, "a": 1})
    assert first(m, m.param("rows", [row, row * 3], dims=[cohort, age])) == [[1, 2], [3, 6]]


def test_labels_are_not_taken_for_points(m):
    curve = m.graph("g", x=[0, 1], y=pd.DataFrame({50: [3, 4], 40: [1, 2]}), dims=[cohort])
    assert first(m, m.aux("y", curve(0))) == [1, 3]
    with pytest.raises(sd.ModelError, match="an entry for each x"):
        m.graph("h", x=[0, 1], y={40: [1, 2], 50: [3, 4]}, dims=[cohort])
    with pytest.raises(sd.ModelError, match="its rows are by 'cohort'"):
        m.series("s", pd.Series([1, 2], index=pd.Index([40, 50], name="cohort")), dims=[cohort])


@pytest.mark.parametrize("function", [np.median, np.flip, np.sum, lambda x: np.dot(x, x)])
def test_numpy_functions_are_refused(m, function):
    with pytest.raises(sd.ModelError, match="NumPy's"):
        function(m.param("x", [1, 2], dims=[age]))


def test_a_result_cannot_be_changed_through_what_it_gives(m):
    m.param("x", 2)
    result = m.run()
    scaled = result["x"]
    scaled *= 100
    with pytest.raises(ValueError, match="read-only"):
        result.to_numpy("x")[0] = 0
    assert result.to_frame()["x"].tolist() == [2, 2, 2]


def test_a_delay_too_short_for_the_step_warns(m):
    m.delay("sound", 1, time=3, order=3)
    with pytest.warns(sd.SdmodelWarning, match="a stage of it takes 0.5"):
        m.delay("unstable", 1, time=m.param("wait", 1.5), order=3)


def test_a_discount_rate_in_percent_is_refused_in_any_run(m):
    sd.present_value(m, "cost", 1, m.param("rate", 0.035))
    with pytest.raises(sd.InputError, match="3.5 is outside the bounds of rate"):
        m.run({"rate": 3.5})


def test_a_saved_run_is_not_resumed_with_its_labels_in_another_order():
    def model(labels):
        m = sd.Model("m", start=0, stop=2)
        rates = m.param("rate", 1, dims=[sd.Dim("age", labels)])
        m.flow("gain", rates.sel(age="a"), target=m.stock("x", 0))
        return m

    saved = model(["a", "b"]).save_at(1, {"rate[a]": 5})
    with pytest.raises(sd.InputError, match="another order, in 'age'"):
        model(["b", "a"]).run(resume=saved)
