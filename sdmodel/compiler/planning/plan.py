"""Decide what a run computes, and when: once, at every step, or only when it saves."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

from sdmodel.compiler.planning.fusion import fuse
from sdmodel.compiler.planning.hoisting import MOVING_CLOCK, Hoister
from sdmodel.compiler.planning.ordering import Statement, Task, schedule, statements_of
from sdmodel.model.builtins.functions import STEP_TIME, TIME, where
from sdmodel.model.dependence.dependencies import reads, upstream
from sdmodel.model.expressions import ClockValue, Draw, Expr, Lookup, Op, Ref, walk
from sdmodel.model.flows import net_rates
from sdmodel.model.structure import Structure
from sdmodel.model.variables import (
    Auxiliary,
    Iteration,
    Parameter,
    Pipeline,
    Series,
    State,
    Stock,
    Variable,
    inner_name,
)


@dataclass(frozen=True, eq=False)
class Plan:
    parameters: list[Parameter]
    stocks: list[Stock]
    states: list[State]
    held: list[Variable]
    setup: list[Task]  # once: constants and initial values
    rates: list[Task]  # at every stage of every step
    transitions: list[Task]  # once a step, for the states
    report: list[Task]  # only at the steps that are saved
    outputs: list[Variable]
    uniform: frozenset[str]  # the same for every member of an ensemble

    @property
    def phases(self) -> dict[str, list[Task]]:
        names = ("setup", "rates", "transitions", "report")
        return {name: getattr(self, name) for name in names}

    @property
    def moving_states(self) -> list[State]:
        return [state for state in self.states if state.next is not None]

    @property
    def pipelines(self) -> list[Pipeline]:
        return [state for state in self.states if isinstance(state, Pipeline)]

    def statements(self) -> Iterator[Statement]:
        for tasks in self.phases.values():
            for task in tasks:
                yield from statements_of(task)


def make_plan(model: Structure, outputs: Collection[str], optimise: bool = True) -> Plan:
    """Plan a run that yields the variables with these keys, leaving out what they do not need."""
    model.check_references()
    rates = net_rates(model)
    needs, timed, random = _survey(model)
    for key, rate in rates.items():
        needs[key] += reads(rate)
    needed = upstream(needs, outputs)
    variables = {key: each for key, each in model.variables.items() if key in needed}
    stocks = [each for each in variables.values() if isinstance(each, Stock)]
    states = [each for each in variables.values() if isinstance(each, State)]

    computed = {key: s for key, each in variables.items() if (s := _statement(each)) is not None}
    moving = _downstream(computed, {k for k, each in variables.items() if _moves(each, k in timed)})
    integrated = {s.key: s for s in (_inner("rate", each, rates[each.key]) for each in stocks)}
    updated = {s.key: s for state in states for s in _updates(state)}

    unheld = dict(computed)
    held = [each for key, each in variables.items() if key in moving and _is_held(each)]
    for each in held:  # the layout makes "held" and "holding" one place
        kept = Ref(inner_name("held", each.key), each.dims)
        equation = where(TIME > STEP_TIME, kept, computed[each.key].equation)
        computed[each.key] = replace(computed[each.key], equation=equation)
        updated[inner_name("holding", each.key)] = _inner("holding", each, each.ref)

    left = {key: each for key, each in computed.items() if key in moving} | integrated | updated
    stepping = []
    for wanted in (integrated, updated, outputs):
        stepping.append(schedule(left, wanted))
        done = {each.key for task in stepping[-1] for each in statements_of(task)}
        left = {key: each for key, each in left.items() if key not in done}

    starting = {k: s for k, each in variables.items() if (s := _start(each) or unheld.get(k))}
    once = [key for key in starting if key not in moving or key not in computed]
    setup = schedule(starting, once)
    if optimise:
        hoister = Hoister(variables.keys() - moving)
        stepping = [[hoister.hoist(task) for task in tasks] for tasks in stepping]
        stepping = fuse(stepping, outputs)
        setup += hoister.statements
        computed |= {each.key: each for each in hoister.statements}
    personal = {key for key, each in variables.items() if key in random or _is_personal(each)}
    return Plan(
        [each for each in variables.values() if isinstance(each, Parameter)],
        stocks,
        states,
        held,
        setup,
        rates=stepping[0],
        transitions=stepping[1],
        report=stepping[2],
        outputs=[variables[key] for key in outputs],
        uniform=frozenset(computed.keys() - _downstream(computed, personal)),
    )


def _survey(model: Structure) -> tuple[dict[str, list[str]], set[str], set[str]]:
    """What each variable reads; those that read the time or draw at random; and those that draw."""
    needs: dict[str, list[str]] = {key: [] for key in model.variables}
    timed, random = set(), set()
    for key, variable in model.variables.items():
        for node in walk(*variable.equations.values()):
            if isinstance(node, Ref):
                needs[key].append(node.key)
            elif isinstance(node, Draw):
                random.add(key)
            elif isinstance(node, ClockValue) and node.field in MOVING_CLOCK:
                timed.add(key)
    return needs, timed | random, random


def _statement(variable: Variable) -> Statement | None:
    key, dims = variable.key, variable.dims
    if isinstance(variable, Auxiliary):
        return Statement(key, dims, variable.equation, variable)
    if isinstance(variable, Series):
        return Statement(key, dims, Lookup(variable.ref, TIME), variable)
    if isinstance(variable, Iteration):
        return Statement(key, dims, variable.seed, variable, variable.refine, variable.rounds)
    return None


def _start(variable: Variable) -> Statement | None:
    """How a variable is computed before the first step, if not as it is in a step."""
    key, dims = variable.key, variable.dims
    if isinstance(variable, Stock | State):
        override = Ref(inner_name("start", key), dims)  # NaN in the cells that a run leaves alone
        return Statement(key, dims, Op("otherwise", override, variable.initial), variable)
    if isinstance(variable, Auxiliary) and variable.initial is not None:
        return Statement(key, dims, variable.initial, variable)
    return None


def _updates(state: State) -> Iterator[Statement]:
    for role, equation in state.equations.items():
        if role != "initial":
            yield _inner(role, state, equation)


def _inner(role: str, variable: Variable, equation: Expr) -> Statement:
    return Statement(inner_name(role, variable.key), variable.dims, equation, variable)


def _moves(variable: Variable, is_timed: bool) -> bool:
    """Whether it changes during a run even if all that it reads stands still."""
    if isinstance(variable, State):
        return variable.next is not None
    return is_timed or isinstance(variable, Stock | Series) or _has_own_start(variable)


def _is_personal(variable: Variable) -> bool:
    """Whether members may differ in it even if they agree in all that it reads."""
    is_input = isinstance(variable, Parameter | Stock | State)
    return is_input or _has_own_start(variable) or _is_held(variable)


def _is_held(variable: Variable) -> bool:
    return isinstance(variable, Auxiliary) and variable.held


def _has_own_start(variable: Variable) -> bool:
    return isinstance(variable, Auxiliary) and variable.initial is not None


def _downstream(statements: Mapping[str, Statement], sources: set[str]) -> set[str]:
    users: dict[str, list[str]] = {key: [] for key in (*sources, *statements)}
    for key, statement in statements.items():
        for used in statement.needs:
            users.setdefault(used, []).append(key)
    return upstream(users, sources)
