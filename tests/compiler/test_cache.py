import subprocess
import sys
from pathlib import Path

import pytest
from random_models import random_model
from small_study import small_model

import sdmodel as sd
from sdmodel.compiler import machine
from sdmodel.compiler.build import Recipe
from sdmodel.compiler.kernel import Tiers, kernel_for, kernel_for_any
from sdmodel.model.fingerprint import fingerprint
from sdmodel.runtime.request import make_request


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """Runs a newly declared model, and says whether LLVM had to compile it."""
    monkeypatch.setenv("SDMODEL_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr("sdmodel.compiler.background._WORKERS", set())  # of other tests
    calls, assemble = [], machine.assemble
    monkeypatch.setattr(machine, "assemble", lambda *given: calls.append(1) or assemble(*given))

    def compiles():
        calls.clear()
        assert small_model().run().to_numpy("smokers")[1].tolist() == [475, 900]
        return bool(calls)

    return compiles


def test_code_is_kept_for_each_version_and_processor(compiles, monkeypatch):
    assert [compiles(), compiles()] == [True, False]
    monkeypatch.setattr("sdmodel.__version__", "99")
    assert compiles()
    other = machine.Target(machine.host().triple, "generic", "")
    monkeypatch.setattr(machine, "host", lambda: other)
    assert compiles()


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-9], lambda b: b[:99] + b"x" + b[100:]]
)
def test_a_damaged_entry_costs_one_compile(compiles, tmp_path, damage):
    compiles()
    (entry,) = (tmp_path / "cache" / "code").iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_an_unwritable_cache_costs_a_compile_each_time(compiles, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be", encoding="utf-8")
    assert [compiles(), compiles()] == [True, True]


def test_two_processes_can_fill_it_at_once(compiles):
    command = [sys.executable, "-c", "from small_study import *; small_model().run()"]
    both = [subprocess.Popen(command, cwd=Path(__file__).parents[1]) for _ in range(2)]
    assert [process.wait() for process in both] == [0, 0]
    assert not compiles()


def test_it_is_keyed_by_the_equations_and_not_by_the_values(compiles):
    def model(rate=1.0, power=2, label="old", interpolation="linear"):
        m = sd.Model("m", start=0, stop=0)
        age = sd.Dim("age", ["young", label])
        curve = m.graph("curve", [0, 9], [0, 9 * rate], interpolation=interpolation)
        x = m.param("x", [rate, 3], dims=[age])
        m.aux("y", curve(x) ** power + sd.by(age, {"young": 0}, otherwise=1))
        return m

    assert model().run().to_numpy("y").tolist() == [[1, 10]]
    assert fingerprint(model(rate=2)) == fingerprint(model())
    assert model(rate=2).run().to_numpy("y").tolist() == [[16, 37]]
    others = [model(), model(power=3), model(label="aged"), model(interpolation="hold")]
    assert len(set(map(fingerprint, others))) == len(others)
    assert len({fingerprint(random_model(seed)) for seed in [*range(20), 0]}) == 20


def test_quick_code_is_optimised_once_it_is_run_again(compiles, monkeypatch):
    monkeypatch.setattr("sdmodel.compiler.build._LONG_CODE", 0)
    model = small_model()
    expected, _, _ = (model.run().to_frame() for _ in range(3))
    tiers = kernel_for(model, make_request(model).outputs, 1, "euler").program.call
    assert tiers._later._worker.wait() == 0
    assert model.run().to_frame().equals(expected)
    assert tiers._call is tiers._optimised.call
    fresh = small_model()
    assert not isinstance(
        kernel_for(fresh, make_request(fresh).outputs, 1, "euler").program.call, Tiers
    )


def test_a_large_model_compiles_once_for_any_outputs(compiles, monkeypatch):
    monkeypatch.setattr("sdmodel.compiler.build._MANY_VARIABLES", 1)
    model = small_model()
    whole = model.run()
    with monkeypatch.context() as patch:
        patch.delattr(machine, "assemble")
        some = model.run(outputs=["hazard", "smokers"])
    assert [some[name].equals(whole[name]) for name in some] == [True, True]
    model.aux("undefined", sd.log(model.time - 2))
    assert model.run(outputs=["smokers"])["smokers"].equals(whole["smokers"])
    model.aux("circle", model.ref("circle") + 1)
    assert model.run(outputs=["smokers"])["smokers"].equals(whole["smokers"])


def test_outputs_that_are_run_again_get_a_program_of_their_own(compiles, monkeypatch):
    monkeypatch.setattr("sdmodel.compiler.build._MANY_VARIABLES", 1)
    model, recipe = small_model(), Recipe(("hazard",), 1, "euler")
    whole = kernel_for_any(model, recipe.outputs, "euler")
    expected, *_ = (model.run(outputs=["hazard"]).to_frame() for _ in range(3))
    assert whole.program.call._later._worker.wait() == 0
    assert all(model.run(outputs=["hazard"]).to_frame().equals(expected) for _ in range(6))
    assert model.programs["own", recipe]._worker.wait() == 0
    monkeypatch.delattr(machine, "assemble")
    for each in (model, small_model()):  # the second finds it in the cache
        assert each.run(outputs=["hazard"]).to_frame().equals(expected)
        assert kernel_for_any(each, recipe.outputs, "euler") is None
        assert kernel_for(each, recipe.outputs, 1, "euler").layout.size < whole.layout.size
    assert "smokers" in model.run(outputs=["smokers"]).to_frame().columns[0]
