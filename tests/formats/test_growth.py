"""Loading and compiling take steps in proportion to a model's equations, whatever its shape."""

import random
import sys
import warnings

import networkx as nx
import pytest
from model_files import mdl_text

import sdmodel as sd
from benchmarks.shapes import SHAPES
from sdmodel.compiler.build import Recipe, write_ir
from sdmodel.formats.translation.draft import Draft
from sdmodel.model.expressions import Op, Ref
from sdmodel.model.variables import Auxiliary
from sdmodel.runtime.request import output_keys


def lines_run(path):
    count = 0

    def trace(frame, event, arg):
        nonlocal count
        count += 1
        return trace

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        with warnings.catch_warnings(action="ignore"):
            model = sd.load(path)
        write_ir(model, Recipe(output_keys(model, None), 1, "euler"))
    finally:
        sys.settrace(before)
    return count


def missing_data(count, folder):
    path = folder / f"missing{count}.mdl"
    path.write_text(mdl_text("\n".join(f"x{i} = data{i}" for i in range(count))), encoding="utf-8")
    return path


@pytest.mark.parametrize("shape", [*SHAPES.values(), missing_data])
def test_each_further_equation_takes_no_more_steps_than_those_before(shape, tmp_path):
    lines_run(shape(30, tmp_path))  # which brings in what is imported
    few, more, most = (lines_run(shape(n, tmp_path)) for n in (120, 240, 360))
    assert most - more <= 1.03 * (more - few)


@pytest.mark.parametrize("seed", range(5))
def test_a_search_from_both_ends_finds_just_the_paths_that_there_are(seed):
    chance, names = random.Random(seed), [f"x{i}" for i in range(25)]
    draft, graph = Draft("m"), nx.empty_graph(names, nx.DiGraph)
    for _ in range(300):
        name, *needs = chance.sample(names, chance.choice([1, 2, 2, 3]))
        draft.put(Auxiliary(name=name, equation=Op("add", 0.0, *map(Ref, needs))))
        graph.remove_edges_from(list(graph.out_edges(name)))
        graph.add_edges_from((name, each) for each in needs)
        *read, on = chance.choices(names, k=3)
        expected = any(nx.has_path(graph, each, on) for each in read)
        assert draft.depends(Op("add", *map(Ref, read)), Ref(on)) == expected
