"""Code for narrower processors gives the numbers that this one does."""

import copy
import ctypes
import platform
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from random_models import random_model

from sdmodel.compiler import machine
from sdmodel.compiler.build import Recipe, write_ir
from sdmodel.compiler.job import FIELDS, Job
from sdmodel.compiler.kernel import kernel_for
from sdmodel.model.changes.overrides import read_draws
from sdmodel.runtime.execution import Execution
from sdmodel.runtime.request import make_request

DRAWS = pd.DataFrame(np.random.default_rng(0).uniform(-2, 2, (12, 2)), columns=["p0", "s0"])


@pytest.fixture(scope="module", params=[3, 11])
def case(request):
    model = random_model(request.param)
    model.normal("noise", model["s0"], 2)
    return model, model.ensemble(DRAWS).to_frame().to_numpy()


@pytest.mark.skipif(platform.machine() != "x86_64", reason="needs an x86-64 processor")
@pytest.mark.parametrize(("cpu", "needs"), [("haswell", "+avx2"), ("x86-64", "+sse2")])
def test_older_x86_agrees_to_the_bit(case, cpu, needs, monkeypatch):
    if needs not in machine.host().features:
        pytest.skip(f"this processor lacks {needs}")
    model, expected = case
    target = machine.Target(machine.host().triple, cpu, "")
    monkeypatch.setattr(machine, "host", lambda: target)
    np.testing.assert_array_equal(copy.deepcopy(model).ensemble(DRAWS).to_frame(), expected)


@pytest.mark.parametrize("busy", [3, 10**9], ids=["with busy loops optimised", "throughout"])
def test_hasty_code_agrees_to_the_bit(case, busy, monkeypatch, tmp_path):
    model, expected = case
    monkeypatch.setattr("sdmodel.compiler.codegen.statements._BUSY_TURNS", busy)
    monkeypatch.setenv("SDMODEL_CACHE", str(tmp_path))
    monkeypatch.setattr("sdmodel.compiler.build._LONG_CODE", 0)
    hasty = copy.deepcopy(model)
    np.testing.assert_array_equal(hasty.ensemble(DRAWS).to_frame(), expected)
    np.testing.assert_array_equal(hasty.run(DRAWS.loc[0]).to_frame(), expected[:7])
    builds = [each[0] for key, each in hasty.programs.items() if isinstance(key, Recipe)]
    assert {len(build.images) for build in builds} == {2 if busy == 3 else 1}


@pytest.mark.skipif(
    not (shutil.which("qemu-aarch64") and shutil.which("aarch64-linux-gnu-gcc")),
    reason="needs qemu-aarch64 and aarch64-linux-gnu-gcc",
)
def test_arm_agrees(case, tmp_path):
    model, expected = case
    arm = machine.Target("aarch64-unknown-linux-gnu", "generic", "+neon")
    request = make_request(model)
    kernel = kernel_for(model, request.outputs, arm.lanes, model.clock.method)
    source = write_ir(model, Recipe(request.outputs, arm.lanes, model.clock.method))[0]
    (tmp_path / "model.o").write_bytes(machine.assemble(source, arm))
    sources = [Path(__file__).with_name("run_job.c"), tmp_path / "model.o"]
    subprocess.run(
        ["aarch64-linux-gnu-gcc", "-static", *sources, "-lm", "-o", tmp_path / "job"], check=True
    )

    execution = Execution(kernel, request, read_draws(model, DRAWS))
    job = Job.from_buffer_copy(execution._job)
    job.end = len(DRAWS)
    arrays = execution._arrays | {
        "workspace": np.zeros(kernel.layout.size * arm.lanes),
        "queue": np.zeros(execution._arrays["queue_start"].size * arm.lanes),
    }
    pointers = [name for name, kind in FIELDS.items() if kind is ctypes.c_void_p]
    dump = np.array([len(pointers), len(FIELDS) - len(pointers)]).tobytes()
    dump += b"".join(np.int64(arrays[n].nbytes).tobytes() + arrays[n].tobytes() for n in pointers)
    dump += bytes(job)[8 * len(pointers) :]
    command = ["qemu-aarch64", tmp_path / "job", str(pointers.index("results"))]
    output = subprocess.run(command, input=dump, capture_output=True, check=True).stdout
    found = np.moveaxis(np.frombuffer(output).reshape(execution.results.shape), -1, 0)
    # Not to the bit: sin, tanh and the like come from each system's own C library.
    np.testing.assert_allclose(found.reshape(expected.shape), expected, rtol=1e-11, atol=1e-13)
