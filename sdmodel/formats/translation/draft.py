"""A model under translation, which can say what needs what while its equations change."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from sdmodel.model.clock import Clock
from sdmodel.model.dependence.dependencies import reads
from sdmodel.model.expressions import Expr, Ref
from sdmodel.model.structure import Structure
from sdmodel.model.variables import Variable

_WITHIN_A_STEP = ("equation", "seed", "refine")


class Draft(Structure):
    def __init__(self, name: str) -> None:
        super().__init__(name, Clock(0.0, 0.0, 1.0))
        self.history: list[str] = []  # the key of each variable that was put, in turn
        self._links = {at_start: _Links(at_start) for at_start in (False, True)}

    def put(self, variable: Variable) -> Ref:
        ref = super().put(variable)
        self.history.append(ref.key)
        return ref

    def depends(self, value: Expr, on: Ref, at_start: bool = False) -> bool:
        """Whether a value needs another within the same step, or before the first.

        It searches from both ends by turns, and so takes only as long as the shorter search.
        From one end alone, each link of a chain would go over the whole chain.
        """
        links, read = self._links[at_start], set(reads(value))
        links.catch_up(self)
        searches = zip(_reach(links.needs, read), _reach(links.users, [on.key]), strict=False)
        return any(cause == on.key or effect in read for cause, effect in searches)


class _Links:
    def __init__(self, at_start: bool) -> None:
        self.needs: dict[str, list[str]] = {}
        self.users: dict[str, set[str]] = defaultdict(set)
        self._at_start, self._seen = at_start, 0

    def catch_up(self, model: Draft) -> None:
        for key in model.history[self._seen :]:
            equations = model.variables[key].equations
            roles = ["initial"] if self._at_start and "initial" in equations else _WITHIN_A_STEP
            for used in self.needs.get(key, ()):
                self.users[used].remove(key)
            self.needs[key] = reads(*(equations[role] for role in roles if role in equations))
            for used in self.needs[key]:
                self.users[used].add(key)
        self._seen = len(model.history)


def _reach(links: Mapping[str, Iterable[str]], first: Iterable[str]) -> Iterator[str]:
    found = list(first)
    seen = set(found)
    for key in found:
        yield key
        for linked in links.get(key, ()):
            if linked not in seen:
                seen.add(linked)
                found.append(linked)
