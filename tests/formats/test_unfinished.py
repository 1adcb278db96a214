import pytest
from model_files import mdl_text, tag
from pytest import approx

import sdmodel as sd
from sdmodel.errors import ModelError, SdmodelWarning
from sdmodel.model.dependence.causes import causes
from sdmodel.model.printing import equation_text
from sdmodel.report.diagram import diagram

SOUND = "\nsound = INTEG(1, 0)\nstock = INTEG(x, 0)"
SETTINGS = "\\\\\\---/// Sketch\n///---\\\\\\\n:L<%^E!@\n{}\n"


def last(model, name, overrides=None):
    return model.run(overrides, outputs=[name]).to_numpy(name)[-1].tolist()


@pytest.mark.parametrize(
    ("equations", "cause", "supplied"),
    [
        ("y\nx = y", "'y': it is a data variable with no data", {"y": {0: 2}}),
        ("x = y", "'y': no data file has it", {"y": {0: 2}}),
        ("x = sond", "Did you mean 'sound'", {"sond": 2}),
        ("t = A FUNCTION OF(x)\nt((0,0),(1,1))\nx = t(1)", "looks up 't'", {"x": {0: 2}}),
        ("x =", "'x': it has no equation", {"x": {0: 2}}),
        ("x = A FUNCTION OF(sound,-stock)", "never finished", {"x": {0: 2}}),
        ("x = A FUNCTION OF( )\nx = 1 + * 2", "never finished", {"x": {0: 2}}),
        ("x = GET XLS CONSTANTS('gone.xlsx', 'a', 'A1')", "no such file", {"x": 2}),
        ("x := GET XLS DATA('?in', 'a', '1', 'A2')", "say which file", {"x": {0: 2}}),
        ("t(GET XLS LOOKUPS('gone.xls', 'a', '1', 'A2'))\nx = t(1)", "no such", {"t": {0: 2}}),
        ("y\nx := 2 * y", "computed at the times of 'y'", {"x": {0: 2}}),
        ("n =\nx = SMOOTH N(1, 2, 3, n)", "set up without 'n'", {"x": {0: 2}}),
    ],
)
def test_only_a_run_that_needs_what_is_missing_is_refused(folder, equations, cause, supplied):
    with pytest.warns(SdmodelWarning, match=cause):
        model = folder.mdl(equations + SOUND)
    assert last(model, "sound") == 4
    for outputs in (["stock"], None):
        with pytest.raises(ModelError, match=f"(?s)needs what the model lacks.*line .*{cause}"):
            model.run(outputs=outputs)
    assert last(model, "stock", supplied) == 8


def test_an_unfinished_model_can_be_looked_at_but_not_exported(folder):
    with pytest.warns(SdmodelWarning, match="1 unfinished variable"):
        model = folder.mdl(
            "r: a, b\nk[r] = 1\nt((0,0))\ny = A FUNCTION OF(k[r],-t)\ny[r] = +\nx = y[a]" + SOUND
        )
    assert set(causes(model, model.variable("y"))) == {"k", "t"}
    assert equation_text(model, "y").startswith("y[r] is unfinished")
    assert "stock" in diagram(model).svg
    assert [fault.variable for fault in sd.check(model).faults] == ["y"]
    with pytest.raises(ModelError, match="needs what the model lacks"):
        sd.export(model, folder.path / "out.mdl")


def test_an_xmile_variable_with_no_equation(folder):
    with pytest.warns(SdmodelWarning, match="'inflow': it has no equation"):
        model = folder.xmile(
            tag("flow", "inflow", inside="<non_negative/>"),
            tag("stock", "s", "0", "<inflow>inflow</inflow>"),
            tag("aux", "sound", "TIME"),
        )
    assert last(model, "sound") == 4
    with pytest.raises(ModelError, match="'inflow': it has no equation"):
        last(model, "s")


@pytest.mark.parametrize("options", ["", "<non_negative/>", "<conveyor><len>9</len></conveyor>"])
def test_an_xmile_stock_with_no_initial_value(folder, options):
    with pytest.warns(SdmodelWarning, match="'s': it has no equation"):
        model = folder.xmile(
            tag("flow", "inflow", "2"),
            tag("flow", "outflow", "0"),
            tag(
                "stock",
                "s",
                "{to do}",
                f"<inflow>inflow</inflow><outflow>outflow</outflow>{options}",
            ),
            tag("aux", "sound", "TIME"),
        )
    assert last(model, "sound") == 4
    with pytest.raises(ModelError, match="'s': it has no equation"):
        last(model, "s")


def test_without_its_clock_a_model_does_not_open(folder):
    with pytest.raises(ModelError, match="'FINAL TIME': it cannot be set up without 'end'"):
        folder.mdl("end = GET XLS CONSTANTS('gone.xlsx', 'a', 'A1')", stop="end")


def test_a_missing_file_is_read_once_it_is_there(folder):
    equation = "x = GET DIRECT CONSTANTS('late.csv', ',', 'A1')"
    with pytest.warns(SdmodelWarning, match="no such file"):
        folder.mdl(equation)
    folder.write("late.csv", "7\n")
    assert last(folder.mdl(equation), "x") == 7


def test_a_name_with_no_equation_takes_data(folder):
    data = folder.write("a.dat", "y[a]\n0\t1\ny[b]\n0\t2\n4\t6\n")
    assert last(folder.mdl("r: a, b\nx = y[a] + SUM(y[r!])", data=[data]), "x") == 8


def test_the_change_files_in_a_models_settings_are_named(folder):
    path = folder.write("m.mdl", mdl_text("x = 1", trailer=SETTINGS.format("10:fit.out")))
    with pytest.warns(SdmodelWarning, match="set to run it with the changes in fit.out"):
        sd.load(path)
    assert last(sd.load(path, [folder.write("fit.out", "x = 2")]), "x") == approx(2)
