"""Large published models: the wait for a first result, and the runs after it."""

import gc
import os
import statistics
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import pandas as pd

import sdmodel as sd
from benchmarks import cases, engines
from benchmarks.shapes import SHAPES
from benchmarks.timing import best, by_turns, judge, new_process, show
from sdmodel.compiler.kernel import kernel_for_any

_WARMING, _SEA = "Temperature change from preindustrial", "Sea Level Rise from 2000"
_PEAK = "import resource; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024)"


def _find(projects: Path, pattern: str) -> Path:
    found = [each for each in projects.rglob("*") if each.name.lower().startswith(pattern)]
    found = [each for each in found if each.suffix.lower() in (".mdl", ".stmx")]
    if not found:
        raise engines.Unavailable(f"no model in {projects} has a name that begins '{pattern}'")
    return min(found, key=lambda each: len(each.parts))


def _load(path: Path) -> sd.Model:
    with warnings.catch_warnings(action="ignore"):
        return sd.load(path)


def c_learn(projects: Path, folder: Path) -> None:
    print("C-LEARN, first result in a new process")
    path = _find(projects, "c_learn")
    ours = f"import sdmodel; run = sdmodel.load({str(path)!r}).run(outputs=[{_WARMING!r}])\n"
    ours += f"print(run.to_numpy({_WARMING!r})[-1, 0])"
    theirs = f"import simlin; run = simlin.load({str(path)!r}).simulate(); run.run_to_end()\n"
    theirs += f"print(run.get_series({_WARMING + '[deterministic]'!r})[-1])"
    rounds = []
    for turn in range(5):
        cache = {"SDMODEL_CACHE": str(folder / f"c_learn {turn}")}
        timed = [new_process(ours, cache), new_process(ours, cache), new_process(theirs)]
        if abs(float(timed[0][1]) / float(timed[2][1]) - 1) > 1e-3:
            raise SystemExit(f"pysimlin gives {timed[2][1]}, and sdmodel {timed[0][1]}.")
        rounds.append([seconds for seconds, _ in timed])
    for i, who in enumerate(("sdmodel, empty cache", "sdmodel, warm cache", "pysimlin")):
        show(who, statistics.median(each[i] for each in rounds))
    for i, (what, limit) in enumerate((("empty", 2), ("warm", 0.7))):
        ratio = statistics.median(each[i] / each[2] for each in rounds)
        judge(f"{what} cache against pysimlin", ratio, at_most=limit)

    model = _load(path)
    model.run(outputs=[_WARMING])
    other = show("sdmodel, then another output", best(lambda: model.run(outputs=[_SEA]), 1))
    peer = engines.pysimlin(cases.Case(model, [], f"{_WARMING}[deterministic]", path))
    run = show("pysimlin, a run", best(lambda: peer(pd.DataFrame(index=[0]).to_numpy()), 3))
    judge("another output against pysimlin's run", other / run, at_most=0.5)


def felix(projects: Path) -> None:
    print("FeliX, one run, repeated")
    model, outputs = _load(_find(projects, "felix")), ["Population"]

    def alone() -> object:
        return model.run(outputs=outputs)

    alone()
    show("at first", best(alone, 2))
    start = time.perf_counter()
    while kernel_for_any(model, ("population",), "euler") and time.perf_counter() < start + 60:
        alone()
    show("(runs go on so until the output has a program of its own)", time.perf_counter() - start)
    show("after that", best(alone, 30))
    members = partial(model.ensemble, 16, outputs=outputs, workers=1)
    ratio = 16 * by_turns(alone, members, 41)
    show("a member of an ensemble", best(members) / 16)
    judge("against an ensemble's member", ratio, at_most=4)


def eps(projects: Path, folder: Path) -> None:
    print("Energy Policy Simulator, first result with everything saved")
    code = f"import sdmodel; sdmodel.load({str(_find(projects, 'eps'))!r}).run()\n{_PEAK}"
    seconds, peak = new_process(code, {"SDMODEL_CACHE": str(folder / "eps")})
    judge("seconds, with an empty cache", seconds, at_most=30)
    judge("peak memory in GB", int(peak) / 1e9, at_most=2)


def wesys(projects: Path, folder: Path) -> None:
    print("WESyS, everything saved to a frame")
    load = f"model = sdmodel.load({str(_find(projects, 'wesys'))!r})\n"
    # A child's own peak starts at its parent's size, so the start is what it holds at the time.
    start = "import pandas, psutil, sdmodel.simulation; print(psutil.Process().memory_info().rss)\n"
    code = f"{start}{load}print(model.run().to_frame().memory_usage().sum())\n{_PEAK}"
    before, size, peak = map(
        int, new_process(code, {"SDMODEL_CACHE": str(folder / "wesys")})[1].split()
    )
    judge(f"memory over the results' {size / 1e9:.2f} GB", (peak - before) / size, at_most=1.5)


def exchange(case: cases.Case) -> None:
    print("World3, one exchange: set an input, take a step, read a variable")
    name, value = case.inputs[1], float(case.draws(1)[0, 1])

    def whole_run() -> float:
        run = case.model.stepper()
        for _ in range(2):
            run.set({name: value})
            run.advance()
        start, count = time.perf_counter(), 0
        while not run.finished:
            run.set({name: value})
            run.advance()
            count += run[case.output] > 0
        return (time.perf_counter() - start) / count

    judge("microseconds", 1e6 * statistics.median(whole_run() for _ in range(21)), at_most=50)


def equations(folder: Path) -> None:
    """In one process, where nothing but the work is timed, and in a new one, as a user waits."""
    print("Files of 1,000 and 10,000 equations, loaded and compiled")
    for name, shape in SHAPES.items():
        few, many = (shape(count, folder) for count in (1000, 10_000))
        _first_result(few)  # which brings in what is imported
        rounds = [
            (statistics.mean(_first_result(few) for _ in range(10)), _first_result(many))
            for _ in range(5)
        ]
        show(f"{name}: 10,000, processor time", statistics.median(b for _, b in rounds))
        judge("against 1,000", statistics.median(b / a for a, b in rounds), at_most=10)
        waited = by_turns(partial(_in_new_process, many), partial(_in_new_process, few), 3)
        judge("the same in a new process", waited, at_most=10)


def _first_result(path: Path) -> float:
    os.environ["SDMODEL_CACHE"] = tempfile.mkdtemp(dir=path.parent)
    gc.collect()  # so that no turn pays for the one before
    start = time.process_time()
    _load(path).run()
    return time.process_time() - start


def _in_new_process(path: Path) -> None:
    code = f"import sdmodel; sdmodel.load({str(path)!r}).run()"
    new_process(code, {"SDMODEL_CACHE": tempfile.mkdtemp(dir=path.parent)})
