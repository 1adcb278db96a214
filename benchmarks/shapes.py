"""Model files of any number of equations, in the shapes that large models take."""

from collections.abc import Callable, Iterable
from pathlib import Path

_CLOCK = ["INITIAL TIME = 0", "FINAL TIME = 1", "TIME STEP = 1"]
_SPECS = "<sim_specs><start>0</start><stop>1</stop><dt>1</dt></sim_specs>"


def _vensim(path: Path, lines: Iterable[str]) -> Path:
    path = path.with_suffix(".mdl")
    path.write_text("".join(f"{line} ~~|\n" for line in [*_CLOCK, *lines]), encoding="utf-8")
    return path


def _xmile(path: Path, body: str) -> Path:
    path = path.with_suffix(".xmile")
    path.write_text(f'<xmile version="1.0">{_SPECS}\n{body}</xmile>', encoding="utf-8")
    return path


def _model(variables: Iterable[str], name: str = "") -> str:
    return f'<model name="{name}"><variables>{"".join(variables)}</variables></model>\n'


def _aux(name: str, equation: str) -> str:
    return f'<aux name="{name}"><eqn>{equation}</eqn></aux>\n'


def scalars(count: int, folder: Path) -> Path:
    lines = ["x0 = INTEG(1, 0)"]
    for i in range(1, count):
        equation = f"x{i - 1} * 0.5 + MIN(x{i // 2}, {i})"
        lines.append(f"x{i} = INTEG({equation}, 1)" if i % 10 == 0 else f"x{i} = {equation}")
    return _vensim(folder / f"scalars{count}", lines)


def arrays(count: int, folder: Path) -> Path:
    lines = ["a: a1, a2, a3", "b: b1, b2, b3, b4", "x0[a, b] = Time"]
    lines += [
        f"x{i}[a, b] = x{i - 1}[a, b] / 8 + SUM(x{i // 2}[a!, b]) / 8" for i in range(1, count)
    ]
    return _vensim(folder / f"arrays{count}", lines)


def delays(count: int, folder: Path) -> Path:
    calls = ("SMOOTH(x{}, 3)", "DELAY3(x{}, 4)", "DELAY FIXED(x{}, 1, 0)")
    lines = [f"x{i} = {calls[i % 3].format(i - 1)}" for i in range(1, count)]
    return _vensim(folder / f"delays{count}", ["x0 = Time", *lines])


def non_negative_stocks(count: int, folder: Path) -> Path:
    """Stella's default. Each flow may take what the one before it brings in the same step."""
    links = (
        f'<stock name="s{i}"><eqn>1</eqn><inflow>f{i - 1}</inflow><outflow>f{i}</outflow>'
        f'<non_negative/></stock><flow name="f{i}"><eqn>s{i} / 4</eqn><non_negative/></flow>\n'
        for i in range(1, count // 2)
    )
    first = '<flow name="f0"><eqn>1</eqn></flow>'
    return _xmile(folder / f"stocks{count}", _model([first, *links]))


def modules(count: int, folder: Path) -> Path:
    own = [_aux("x0", "TIME"), *(_aux(f"x{i}", f"x{i - 1} + 1") for i in range(1, 5))]
    names = [f"m{i}" for i in range(count // len(own))]
    top = _model(f'<module name="{name}"/>' for name in names)
    return _xmile(folder / f"modules{count}", top + "".join(_model(own, name) for name in names))


def elements(count: int, folder: Path) -> Path:
    """One array, with an equation for each element."""
    cells = (f'<element subscript="{i + 1}"><eqn>TIME * {i}</eqn></element>' for i in range(count))
    array = ['<aux name="x"><dimensions><dim name="d"/></dimensions>', *cells, "</aux>"]
    dimension = f'<dimensions><dim name="d" size="{count}"/></dimensions>'
    return _xmile(folder / f"elements{count}", dimension + _model(array))


SHAPES: dict[str, Callable[[int, Path], Path]] = {
    each.__name__: each
    for each in (scalars, arrays, delays, non_negative_stocks, modules, elements)
}
