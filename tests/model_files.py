"""Write small Vensim and XMILE files, and run them."""

import sdmodel as sd


def mdl_text(equations, stop=4, dt=1, trailer="", start=0):
    """One entry for each line of `equations`, which starts on line 1."""
    lines = [line.strip() for line in equations.strip().split("\n")]
    lines += [f"INITIAL TIME = {start} ~ Year", f"FINAL TIME = {stop}", f"TIME STEP = {dt}"]
    lines += ["SAVEPER = TIME STEP"]
    entries = (line if line.startswith(":") else f"{line} ~~|" for line in lines)
    return "\n".join(entries) + "\n" + trailer


def xmile_text(variables, stop=4, dt="<dt>1</dt>", method="Euler", outside="", vendor="us"):
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n'
        '<xmile version="1.0" xmlns="http://docs.oasis-open.org/xmile/ns/XMILE/v1.0">\n'
        f"<header><vendor>{vendor}</vendor></header>\n"
        f'<sim_specs method="{method}" time_units="Year">'
        f"<start>0</start><stop>{stop}</stop>{dt}</sim_specs>\n"
        f"<model><variables>\n{variables}\n</variables></model>{outside}</xmile>"
    )


def tag(kind, name, equation="", inside="", dims=()):
    listed = "".join(f'<dim name="{dim}"/>' for dim in dims)
    inside += f"<dimensions>{listed}</dimensions>" if dims else ""
    return f'<{kind} name="{name}"><eqn>{equation}</eqn>{inside}</{kind}>\n'


class Folder:
    def __init__(self, path):
        self.path = path

    def write(self, name, content, encoding="utf-8"):
        path = self.path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    def mdl(self, equations, data=(), files=None, **clock):
        return sd.load(self.write("model.mdl", mdl_text(equations, **clock)), data, files=files)

    def xmile(self, *variables, data=(), **options):
        return sd.load(self.write("model.xmile", xmile_text("".join(variables), **options)), data)


def columns(model, overrides=None):
    frame = model.run(overrides).to_frame()
    return {name: frame[name].tolist() for name in frame}


def first_values(model, overrides=None):
    """Each variable at the start: a number, or nested lists."""
    result = model.run(overrides)
    return {name: result.to_numpy(name)[0].tolist() for name in result}
