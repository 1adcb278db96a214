"""Let arrays that are never needed at the same time share memory, so that it stays in the cache."""

from collections import defaultdict

from sdmodel.compiler.planning.ordering import Statement, statements_of
from sdmodel.compiler.planning.plan import Plan
from sdmodel.model.dimensions import size_of

_FEWEST_CELLS = 16


def shared_places(plan: Plan) -> dict[str, str]:
    """For each array that can take the place of one that is done with, that one's key."""
    step = [*plan.rates, *plan.transitions, *plan.report]
    kept = {each.key for each in plan.outputs}
    kept |= {each.key for task in plan.setup for each in statements_of(task)}
    last_use = {
        key: turn for turn, task in enumerate(step) for s in statements_of(task) for key in s.needs
    }
    places: dict[str, str] = {}
    free: dict[int, list[str]] = defaultdict(list)  # by size
    ending: dict[int, list[tuple[int, str]]] = defaultdict(list)  # by turn
    for turn, task in enumerate(step):
        if (
            isinstance(task, Statement)
            and task.is_plain
            and task.key not in kept
            and (size := size_of(task.dims)) >= _FEWEST_CELLS
        ):
            if free[size]:
                places[task.key] = free[size].pop()
            ending[last_use.get(task.key, turn)].append((size, places.get(task.key, task.key)))
        for size, place in ending.pop(turn, ()):
            free[size].append(place)
    return places
