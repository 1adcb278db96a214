import numpy as np
import pandas as pd
import pytest
from model_files import columns, first_values
from pytest import approx
from scipy import stats

import sdmodel as sd
from sdmodel.errors import SimulationError

# Each over the times 0 to 6, with a step of 1.
DYNAMICS = {
    "PULSE(1, 2) + PULSE(5, 0)": [0, 1, 1, 0, 0, 1, 0],
    "PULSE TRAIN(1, 1, 2, 4)": [0, 1, 0, 1, 0, 0, 0],
    "RAMP(2, 1, 3) + STEP(10, 5)": [0, 0, 2, 4, 4, 14, 14],
    "SMOOTHI(8, 2, 0)": [0, 4, 6, 7, 7.5, 7.75, 7.875],
    "SMOOTH3I(1, 3, 0)": [0, 0, 0, 1, 1, 1, 1],
    "SMOOTH N(8, 4, 0, 2)": [0, 0, 2, 4, 5.5, 6.5, 7.125],
    "DELAY1I(8, 2, 0)": [0, 4, 6, 7, 7.5, 7.75, 7.875],
    "DELAY3(Time, 3)": [0, 0, 0, 0, 1, 2, 3],
    "DELAY N(8, 4, 0, 2)": [0, 0, 2, 4, 5.5, 6.5, 7.125],
    "DELAY N(Time, 2, 9, 50)": [9, 9, 0, 1, 2, 3, 4],  # cut to an order of 2
    "DELAY FIXED(Time, 2 + Time, 9)": [9, 9, 0, 1, 2, 3, 4],
    "DELAY MATERIAL(Time + 1, 1 + STEP(2, 2), 9, -1)": [9, 1, 2, -1, -1, 3, 4],
    "DELAY MATERIAL(Time + 1, 3 - STEP(2, 1), 9, -1)": [9, 9, 11, 4, 4, 5, 6],
    "DELAY INFORMATION(Time + 1, 1 + STEP(2, 2), 9)": [9, 1, 2, 2, 2, 3, 4],
    "DELAY INFORMATION(Time + 1, 4 - STEP(3, 1) + STEP(9, 2), 9)": [9, 9, 2, 2, 2, 2, 2],
    "SAMPLE IF TRUE(MODULO(Time, 3) = 2, Time, 9)": [9, 9, 2, 2, 2, 5, 5],
    "INITIAL(Time + 3)": [3] * 7,
    "INTEG(1, ACTIVE INITIAL(Time, 5))": [5, 6, 7, 8, 9, 10, 11],
    "TREND(2^Time, 1, 1)": [1] * 7,
    "FORECAST(2^Time, 1, 3)": [1, 8, 16, 32, 64, 128, 256],
    "NPV(64, 1, 0, 1)": [64, 96, 112, 120, 124, 126, 127],
    "NPVE(128, 1, 0, 1)": [64, 96, 112, 120, 124, 126, 127],
    "DEPRECIATE STRAIGHTLINE(9 * PULSE(1, 1), 3, 1, 0)": [0, 3, 3, 3, 0, 0, 0],
    "DEPRECIATE STRAIGHTLINE(8 * PULSE(0, 2), 4, 2, 2)": [5, 5, 4, 4, 0, 0, 0],
    "GET TIME VALUE(0, 2, 0) + GET TIME VALUE(1, 10, 0)": [12, 13, 14, 15, 16, 17, 18],
}


def test_functions_of_time(folder):
    lines = [f"f{i} = {formula}" for i, formula in enumerate(DYNAMICS)]
    values = columns(folder.mdl("\n".join(lines), stop=6))
    for i, (formula, expected) in enumerate(DYNAMICS.items()):
        assert values[f"f{i}"] == approx(expected), formula


def test_delay_n_conserves_what_goes_in_when_its_time_changes(folder):
    model = folder.mdl(
        "out = DELAY N(PULSE(0, 5), 4 + STEP(3, 3), 0, 3)\nleft = INTEG(out, 0)", stop=200
    )
    assert columns(model)["left"][-1] == approx(5)


@pytest.mark.parametrize(
    ("accumulate", "after", "lost"), [(0, [5, 2, 10], 100), (1, [5, 2, 110], 0)]
)
def test_shift_if_true_moves_cohorts_on(folder, accumulate, after, lost):
    model = folder.mdl(f"""
        age: a1, a2, a3
        start[age] = 1, 10, 100
        people[age] = INTEG(IF THEN ELSE(age = a1, 0.5, 0), start[age])
        births = people[a2] / 2
        lost = SHIFT IF TRUE(people[a1], Time = 2, ELMCOUNT(age), {accumulate}, births)
    """)
    result = model.run()
    people = result.to_numpy("people").tolist()
    assert people[1:4] == [[1.5, 10, 100], after, [after[0] + 0.5, *after[1:]]]
    assert result.to_numpy("lost").tolist() == [0, 0, lost, 0, 0]


def test_vectors(folder):
    model = folder.mdl("""
        i: i1, i2, i3
        j <-> i
        x[i] = 30, 10, 20
        pick[i] = 2, 0, 1
        order[i] = VECTOR SORT ORDER(x[i], 1)
        rank[i] = VECTOR RANK(x[i], 0)
        sorted[i] = VECTOR REORDER(x[i], order[i])
        mapped[i] = VECTOR ELM MAP(x[i1], pick[i])
        mode[i] = 2, 0, 4
        read[i] = VECTOR LOOKUP(x[i1], 1, 0, 8, mode[i]) + VECTOR LOOKUP(x[i1], 12, 0, 8, 3)
        action: (n0-n10)
        selected[action] = VECTOR SELECT(pick[i!], x[i!], -1, action - 1, 0)
        none = VECTOR SELECT(pick[i!] * 0, x[i!], -1, 0, 0)
        m[i, j] = 0, 2, 0; 1, 0, 0; 0, 1, 4;
        inverse[i, j] = INVERT MATRIX(m[i, j], 3)
    """)
    values = first_values(model)
    assert (values["order"], values["rank"]) == ([1, 2, 0], [1, 3, 2])
    assert (values["sorted"], values["mapped"]) == ([10, 20, 30], [20, 30, 10])
    assert values["selected"] == approx([80, 1200, 20, 60, 40, 18000, 50, 600, 20, 30, 25])
    assert (values["none"], values["read"]) == (-1, [60, 55, 40])
    assert np.allclose(values["inverse"], [[0, 1, 0], [0.5, 0, 0], [-0.125, 0, 0.25]])
    with pytest.raises(SimulationError, match="mapped"):
        model.run({"pick[i1]": 3})


def test_allocation(folder):
    model = folder.mdl("""
        who: w1, w2
        profile: ptype, ppriority, pwidth, pextra
        request[who] = 10, 20
        priority[who] = 2, 1
        supply = 15
        curve[who, profile] = 1, 2, 2, 0; 1, 1, 2, 0;
        offers[who, profile] = 1, 1, 2, 0; 1, 1, 2, 0;
        strict[who] = ALLOCATE BY PRIORITY(request[who], priority[who], 2, 0, supply)
        shared[who] = ALLOCATE AVAILABLE(request[who], curve[who, ptype], supply)
        price = FIND MARKET PRICE(request[w1], curve[w1, ptype], request[w1], offers[w1, ptype])
        bought[who] = DEMAND AT PRICE(request[who], curve[who, ptype], price)
        sold[who] = SUPPLY AT PRICE(request[who], offers[who, ptype], price)
    """)
    values = first_values(model)
    assert values["strict"] == approx([10, 5])
    # At price p they take 10 (3 - p) / 2 and 20 (2 - p) / 2, and 30 p / 2 is offered.
    assert values["shared"] == approx([25 / 3, 20 / 3])
    assert values["price"] == approx(7 / 6)
    assert sum(values["bought"]) == approx(17.5) == sum(values["sold"])
    assert first_values(model, {"supply": 99})["shared"] == [10, 20]
    assert first_values(model, {"supply": 0})["shared"] == approx([0, 0])


DISTRIBUTIONS = {
    "RANDOM UNIFORM(2, 5, 0)": stats.uniform(2, 3),
    "RANDOM NORMAL(-99, 99, 1, 2, 0)": stats.norm(1, 2),
    "RANDOM NORMAL(7, 9, 1, 2, 0)": stats.truncnorm(3, 4, 1, 2),
    "RANDOM EXPONENTIAL(0, 5, 1, 2, 0)": stats.truncexpon(2, 1, 2),
    "RANDOM WEIBULL(0, 99, 2, 0, 1, 0)": stats.weibull_min(2, scale=2 / np.sqrt(np.pi)),
    "RANDOM TRIANGULAR(0, 99, 1, 2, 5, 0)": stats.triang(0.25, 1, 4),
    "RANDOM GAMMA(0, 999, 2.5, 1, 2, 0)": stats.gamma(2.5, 1, 2),
    "RANDOM BETA(0, 1, 0.5, 3, 0, 1, 0)": stats.beta(0.5, 3),
    "RANDOM NEGATIVE BINOMIAL(0, 999, 0.3, 4, 0, 1, 0)": stats.nbinom(4, 0.3, loc=4),
    "RANDOM LOOKUP(density, 0, 99, 1, 4, 0)": stats.triang(0.25, 1, 4),
    "RANDOM PINK NOISE(1, 2, 1, 0)": stats.norm(1, 2),
    "RANDOM POISSON(0, 99, 0.4, 0, 1, 0)": stats.poisson(0.4),
    "RANDOM POISSON(0, 9999, 900, 0, 1, 0)": stats.poisson(900),
    "RANDOM BINOMIAL(0, 99, 0.8, 12, 0, 1, 0)": stats.binom(12, 0.8),
}


def test_random_functions_follow_their_distributions(folder):
    lines = [f"f{i} = {formula}" for i, formula in enumerate(DISTRIBUTIONS)]
    lines += ["density((0,0),(0.25,7),(1,0))", "pink = RANDOM PINK NOISE(0, 2, 4, 0)"]
    values = columns(folder.mdl("\n".join(lines), stop=9999))
    assert np.std(values["pink"]) == approx(2, rel=0.05)
    assert np.corrcoef(values["pink"][1:], values["pink"][:-1])[0, 1] == approx(0.75, abs=0.03)
    for i, (formula, distribution) in enumerate(DISTRIBUTIONS.items()):
        points = distribution.ppf(np.linspace(0.02, 0.98, 25))
        seen = np.mean(np.array(values[f"f{i}"])[:, None] <= points, axis=0)
        # Kolmogorov's bound for 10,000 draws, passed by chance once in a thousand times.
        assert np.abs(seen - distribution.cdf(points)).max() < 0.0195, formula


def test_a_seed_of_the_models_own_changes_its_draws(folder):
    equations = """
        NOISE SEED = 0
        own = 5
        shared = RANDOM UNIFORM(0, 1, 0)
        plain = RANDOM 0 1()
        apart = RANDOM NORMAL(-9, 9, 0, 1, own)
    """
    model = folder.mdl(equations)
    usual = model.run().to_frame()[["shared", "plain", "apart"]]
    for setting, moved in (("NOISE SEED", ["shared", "plain"]), ("own", ["apart"])):
        differs = model.run({setting: 1}).to_frame()[usual.columns] != usual
        assert differs[moved].all(axis=None)
        assert not differs.drop(columns=moved).any(axis=None)
    members = model.ensemble(pd.DataFrame({"NOISE SEED": [1, 0]})).to_numpy("shared")
    assert (members[1] == model.ensemble(2).to_numpy("shared")[1]).all()


def test_a_forecast_follows_a_negative_input_down(folder):
    values = columns(folder.mdl("x = -100 - 10 * Time\ny = FORECAST(x, 2, 3)\nt = TREND(x, 2, 0)"))
    assert values["y"][:2] == approx([-100, -110 * (1 + 3 * 10 / 200)])
    assert values["t"][1] == approx(-10 / 200)


def test_a_sample_reads_its_own_last_value(folder):
    model = folder.mdl("""
        :MACRO: LEAST(x)
        LEAST = SAMPLE IF TRUE(x < LEAST, x, x)
        :END OF MACRO:
        r: a, b
        wave[r] = r * (3 - ABS(Time - 1))
        most[r] = SAMPLE IF TRUE(wave[r] > most[r], wave[r], wave[r])
        count = SAMPLE IF TRUE(Time > 1, count + 1, 10)
        low = LEAST(wave[a])
    """)
    values = columns(model)
    assert values["most[b]"] == [4, 6, 6, 6, 6]
    assert (values["count"], values["low"]) == ([10, 10, 11, 12, 13], [2, 2, 2, 1, 0])


def test_a_sample_reads_other_cells_of_its_array_as_they_are_now(folder):
    model = folder.mdl("""
        r: a, b, c
        later: b, c
        prior: a, b -> later
        most[a] = Time
        most[b] = SAMPLE IF TRUE(most[a] > most[b], most[a], 0)
        most[c] = SAMPLE IF TRUE(1, most[c] + most[a], 0)
        chain[a] = Time
        chain[later] = SAMPLE IF TRUE(1, 2 * chain[prior], 0)
    """)
    values = columns(model)
    assert (values["most[b]"], values["most[c]"]) == ([0, 1, 2, 3, 4], [0, 1, 3, 6, 10])
    assert values["chain[c]"] == [0, 4, 8, 12, 16]


def test_a_game_inside_an_equation_does_not_take_the_value_of_the_whole(folder):
    model = folder.mdl("whole = GAME(3)\ntwice = 2 * GAME(3)")
    values = first_values(model, {"whole": 5})
    assert (values["whole"], values["twice"]) == (5, 6)
    with pytest.raises(sd.InputError, match="computed by an equation"):
        model.run({"twice": 5})


def test_a_delay_of_any_order_may_set_its_own_time(folder):
    model = folder.mdl("""
        seen = SMOOTH N(8, IF THEN ELSE(seen < 4, 2, 4), 0, 1)
        out = DELAY N(8, IF THEN ELSE(out < 100, 2, 4), 0, 1)
    """)
    assert columns(model)["seen"][:3] == [0, 4, 5]
    assert columns(model)["out"][:3] == [0, 4, 6]


def test_a_time_base(folder):
    assert columns(folder.mdl("x = TIME BASE(1990, 0.5)", start=2))["x"] == [1991, 1991.5, 1992]


def test_the_slope_of_a_lookup(folder):
    model = folder.mdl("""
        r: (r1-r7)
        t((0,0),(1,1),(3,2),(3,5),(4,8))
        x[r] = -1, -1, 0.5, 1, 3, 4, 9
        mode[r] = -1, 0, 0, 0, 0, 0, 1
        slope[r] = LOOKUP SLOPE(t, x[r], mode[r])
    """)
    assert first_values(model)["slope"] == [-(2.0**110), 0, 1, 0.75, -(2.0**110), 3, 3]


@pytest.mark.parametrize(("action", "sound"), [(0, True), (3, True), (1, False)])
def test_units_follow_the_action_that_a_vector_select_is_given(folder, action, sound):
    model = folder.mdl(f"""
        r: a, b
        pick[r] = 1, 0 ~ Dmnl
        size[r] = 3, 4 ~ people
        action == {action} ~ Dmnl
        x = VECTOR SELECT(pick[r!], size[r!], 0, action, 0) ~ people
    """)
    assert sd.check(model, skip=["unused", "negative", "step"]).ok == sound


RARE = {
    "POISSON(4, 100, 0.3, 0, 1, 0)": (stats.poisson(0.3), 4, 100),
    "BINOMIAL(0, 8, 0.5, 50, 0, 1, 0)": (stats.binom(50, 0.5), 0, 8),
    "NEGATIVE BINOMIAL(30, 60, 0.5, 3, 0, 1, 0)": (stats.nbinom(3, 0.5, loc=3), 30, 60),
    "GAMMA(30, 1000, 2, 0, 2, 0)": (stats.gamma(2, scale=2), 30, 1000),
    "GAMMA(2.99, 3.01, 3, 0, 1, 0)": (stats.gamma(3), 2.99, 3.01),
    "BETA(0, 0.001, 0.8, 0.5, 0, 1, 0)": (stats.beta(0.8, 0.5), 0, 0.001),
}


def test_draws_between_bounds_that_few_would_fall_in(folder):
    equations = "\n".join(f"x{i} = RANDOM {call}" for i, call in enumerate(RARE))
    values = columns(folder.mdl(equations, stop=3999))
    for i, (law, low, high) in enumerate(RARE.values()):
        draws = np.array(values[f"x{i}"])
        assert low <= draws.min() and draws.max() <= high
        below = law.cdf(low - 1e-12)
        for point in np.quantile(draws, [0.1, 0.5, 0.9], method="lower"):
            expected = (law.cdf(point) - below) / (law.cdf(high) - below)
            assert (draws <= point).mean() == approx(expected, abs=0.03)


def test_a_beta_draw_is_not_spoilt_by_a_later_try_that_underflows(folder):
    draws = np.array(
        columns(folder.mdl("x = RANDOM BETA(0, 1, 0.001, 0.001, 0, 1, 0)", stop=19999))["x"]
    )
    share = np.diff(stats.beta(0.001, 0.001).cdf([0.01, 0.99])).item()
    assert ((draws > 0.01) & (draws < 0.99)).mean() == approx(
        share, abs=3 * (share / 20_000) ** 0.5
    )


def test_the_area_inverse_and_slope_of_a_vector(folder):
    model = folder.mdl("""
        p: p1, p2, p3
        c: (c1-c10)
        y[p] = 1, 3, 4
        mode[c] = 1, 1, 7, 5, 5, 8, 6, 6, 6, 9
        x[c] = 3, 6, 6, 3.5, 5, 5, 1, 2, 9, 9
        out[c] = VECTOR LOOKUP(y[p1], x[c], 0, 4, mode[c])
    """)
    expected = [7.25, 19, 20, 3, -(2.0**110), 6, 1, 0.75, 0, 0.5]
    assert first_values(model)["out"] == approx(expected)
