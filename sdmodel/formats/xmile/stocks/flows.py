"""A stock with its flows, and the ways in which a stock may change a flow's equation."""

from dataclasses import dataclass, fields, replace

from sdmodel.formats.builtins.vectors import reduced
from sdmodel.formats.translation.draft import Draft
from sdmodel.formats.translation.report import Refusal
from sdmodel.formats.translation.syntax import Name
from sdmodel.formats.xmile.document import Element
from sdmodel.formats.xmile.entities import Entity
from sdmodel.formats.xmile.equations import parse_equation, plain_name
from sdmodel.formats.xmile.scope import XmileScope
from sdmodel.model.builtins.delays import inner_part
from sdmodel.model.builtins.functions import maximum
from sdmodel.model.expressions import Expr, Op, Ref
from sdmodel.model.structure import Structure
from sdmodel.model.variables import Auxiliary, Graph, Parameter, Variable


class Junction:
    """A stock with its flows, each in the order of its priority."""

    def __init__(self, entity: Entity, scope: XmileScope) -> None:
        self.entity, self.scope, self.stock = entity, scope, scope.translator.ref(entity)
        self.inflows = [self._ref(each.multiplied or each) for each in self._flows("inflow")]
        self.outflows = [self._ref(each) for each in self._flows("outflow")]
        self._unused_imports = {each.key for each in self._flows("outflow") if each.is_imported}

    def rate(self, flow: Ref) -> Expr:
        """A flow over the stock's own dimensions, summed over any others that it has."""
        return reduced("sum", self.scope.value(Name(f".{flow.name}")))

    def total(self, flows: list[Ref]) -> Expr:
        return Op("add", 0.0, *map(self.rate, flows))

    def element_of(self, flow: Ref) -> Element:
        entity = self.scope.translator.definitions[flow.key]
        assert isinstance(entity, Entity)
        return entity.element

    def setting(self, options: Element, tag: str) -> Expr | None:
        node = parse_equation(options.text_of(tag))
        return None if node is None else self.scope.equation(node)

    def own_equation(self, flow: Ref) -> Expr:
        """Of an outflow that is to be driven: a leak's is its fraction."""
        self._unused_imports.discard(flow.key)
        return equation_of(self.scope.model, flow)

    def drive(self, flow: Ref, rate: Expr) -> None:
        """Take over an outflow of a conveyor, a queue or an oven."""
        if set(flow.dims) != set(self.stock.dims):
            raise Refusal(f"its outflow '{flow.name}' must have the same dimensions as it has")
        if flow.key in self._unused_imports:
            self.scope.warn(f"it sets '{flow.name}', so the data for that flow are left out")
        self.scope.translator.hold(flow.key, f"'{self.stock.name}' drives it")
        set_flow(self.scope.model, flow, rate)

    def warn_unconfirmed(self, what: str) -> None:
        self.scope.warn(f"{what} has not been compared with a run of Stella. Check it against one")

    def _ref(self, flow: Entity) -> Ref:
        ref = self.scope.translator.ref(flow)
        self.rate(ref)  # which refuses dimensions that do not fit
        return ref

    def _flows(self, tag: str) -> list[Entity]:
        flows = []
        for name in (plain_name(each.text) for each in self.entity.element.all(tag) if each.text):
            flow = self.scope.find(name)
            if not isinstance(flow, Entity):
                raise Refusal(f"its flow '{name}' does not exist")
            flows.append(flow)
        return flows


@dataclass(frozen=True, eq=False)
class Door:
    """What a conveyor or an oven lets in."""

    room: Expr | None  # as a rate, for all its inflows together
    options: Element
    inflow_limit: Expr | None = None  # the same, but leaving out those that cannot be held back
    redirects: bool = True  # whether a queue sends what is refused to its overflow


def hold_back(model: Draft, ref: Ref, most: Expr) -> None:
    if isinstance(constant := model.variable(ref.key), Parameter) and constant.bounds[0] == 0:
        # Its bound stops an override, and this stops a policy.
        set_flow(model, ref, maximum(equation_of(model, ref), 0.0), is_limit=True)
    limit(model, ref, "min", maximum(most, 0.0))


def limit(model: Draft, ref: Ref, operation: str, bound: Expr) -> None:
    """A stock may start from the very flow that it limits, which then starts unlimited."""
    wanted = equation_of(model, ref)
    set_flow(model, ref, Op(operation, wanted, bound), is_limit=True)
    flow = model.variable(ref.key)
    assert isinstance(flow, Auxiliary)
    if flow.initial is None and model.depends(bound, ref, at_start=True):
        model.put(replace(flow, initial=wanted))


def equation_of(model: Structure, ref: Ref) -> Expr:
    """A flow's own equation. Numbers and tables move to an inner part, to make room for one."""
    flow = model.variable(ref.key)
    if isinstance(flow, Auxiliary):
        return flow.equation
    if not isinstance(flow, Parameter | Graph):
        raise flow.error("a flow must be an equation or a number.")
    return model.put(replace(flow, **inner_part(flow, "wanted")))


def set_flow(model: Structure, ref: Ref, equation: Expr, is_limit: bool = False) -> None:
    """A limit has the flow's present equation as its first operand."""
    flow = model.variable(ref.key)
    if not isinstance(flow, Auxiliary):
        common = {each.name: getattr(flow, each.name) for each in fields(Variable)}
        flow = Auxiliary(**common, equation=equation)
    model.put(replace(flow, equation=equation, limits=flow.limits + 1 if is_limit else 0))
