"""Variables that a model uses without defining them, or has only sketched."""

from collections.abc import Iterator

from sdmodel.formats.translation.ranges import Ranges
from sdmodel.formats.translation.report import Refusal, Report
from sdmodel.formats.translation.scope import Scope
from sdmodel.formats.translation.syntax import (
    NO_DATA,
    Call,
    Curves,
    Definition,
    Name,
    Node,
    Operation,
    Piece,
    Wildcard,
    nodes_in,
)
from sdmodel.formats.vensim.parsing.statements import AWAITS_DATA, Statements
from sdmodel.model.expressions import Const, Expr, Lookup, Op
from sdmodel.model.names import canonical, unknown

# Seeking the name that was meant goes over the whole model. More than these are missing data.
_MOST_SLIPS = 100


def declare_exogenous(statements: Statements, ranges: Ranges) -> list[Definition]:
    """Vensim takes a name that has no equation for a data variable."""
    known = {"time", *statements.definitions, *statements.texts}
    added: dict[str, Definition] = {}
    for line, use in sorted(_uses(statements), key=lambda each: -len(each[1].subscripts)):
        key = canonical(use.name)
        if key in known or key in added or use.name in ranges or ranges.is_element(use.name):
            continue
        names = [
            each.range if isinstance(each, Wildcard) else _name(each) for each in use.subscripts
        ]
        if all(name in ranges or ranges.is_element(name) for name in names):
            families = [max(ranges.holding(ranges.labels(name)), key=len).name for name in names]
            piece = Piece(AWAITS_DATA, line, tuple(families), data="linear")
            piece.stand_in = Curves([NO_DATA], of_time=True)
            added[key] = Definition(use.name, [piece])
    statements.definitions |= added
    return list(added.values())


def explain_unknown(exogenous: list[Definition], statements: Statements, report: Report) -> None:
    """One that no file feeds is as likely to be a slip of the pen."""
    declared = statements.definitions.keys() - {each.key for each in exogenous}
    names = [each.name for key, each in statements.definitions.items() if key in declared]
    unfed = sorted((each for each in exogenous if report.lacks(each.key)), key=lambda x: x.line)
    for count, each in enumerate(unfed):
        alike = names if count < _MOST_SLIPS else []
        cause = f"no data file has it, and {unknown('variable', each.name, alike)}"
        report.lack(each.name, each.line, cause.partition(" Choose from")[0])


def function_of(scope: Scope, causes: Node) -> Expr:
    """A stand-in that mentions each cause, so that a diagram has the arrows."""
    if not isinstance(causes, Operation) or not scope.translator.report.lacks(scope.definition.key):
        raise Refusal("A FUNCTION OF must be the whole right side, outside any macro")
    terms: list[Expr] = [Const(0.0)]
    for definition in filter(None, (scope.find(_name(each)) for each in causes.operands)):
        ref = scope.translator.ref(definition)
        is_lookup = scope.translator.is_table(ref) and not scope.translator.is_data(ref.key)
        value = Lookup(ref, 0.0) if is_lookup else ref
        terms.append(value.sum() if ref.dims else value)
    return Op("add", *terms)


def _uses(statements: Statements) -> Iterator[tuple[int, Name]]:
    """Each name that stands for a value, with its line."""
    for piece in (piece for each in statements.definitions.values() for piece in each.pieces):
        nodes = [node for root in (piece.body, piece.initial) if root for node in nodes_in(root)]
        others = {id(node.function) for node in nodes if isinstance(node, Call)}
        others |= {id(each) for node in nodes if isinstance(node, Name) for each in node.subscripts}
        for node in nodes:
            if isinstance(node, Name) and id(node) not in others:
                yield piece.line, node


def _name(node: Node) -> str:
    assert isinstance(node, Name)
    return node.name
