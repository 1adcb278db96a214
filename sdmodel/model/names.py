"""How names are matched, and what to say when one matches nothing."""

import difflib
import heapq
import itertools
import re
import unicodedata
from collections.abc import Collection, Iterable
from functools import lru_cache

_GAPS = re.compile(r"[\s_]+")
_MOST_LISTED = 12
_MOST_JUDGED = 16


@lru_cache(maxsize=2**18)  # a large model has that many inner parts, and goes over them in turn
def canonical(name: str) -> str:
    """Fold a name as Vensim does: case, quotes, and spaces against underscores do not matter."""
    folded = unicodedata.normalize("NFC", name).replace('"', "").casefold()
    return _GAPS.sub("_", folded).strip("_")


def address_of(text: str, known: Collection[str]) -> tuple[str, ...]:
    """The key of `name` or `name[a,b]`, then those of its labels. A known key may hold brackets."""
    name, bracket, inside = text.rpartition("[")
    if canonical(text) in known or not bracket or not inside.endswith("]"):
        return (canonical(text),)
    labels = re.findall(r'(?:"[^"]*"|[^,])+', inside[:-1])
    return canonical(name), *map(canonical, labels)


def name_of(thing: object) -> str:
    """Wherever a name is asked for, the thing that bears it will do."""
    return str(getattr(thing, "name", thing))


def listing(names: Iterable[str]) -> str:
    """Join names for a message, cutting a long list short."""
    names = list(names)
    shown = ", ".join(names[:_MOST_LISTED])
    hidden = len(names) - _MOST_LISTED
    return f"{shown} and {hidden} more" if hidden > 0 else shown


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that there is no such thing, and offer the nearest or, failing that, the choices."""
    by_key = {canonical(candidate): candidate for candidate in known}
    message = f"there is no {kind} '{name}'."
    # difflib is slow, so it judges only the names that have most pairs of letters in common.
    own = _letter_pairs(canonical(name))
    likely = heapq.nsmallest(
        _MOST_JUDGED, by_key, lambda key: (own ^ _letter_pairs(key)).bit_count()
    )
    nearest = difflib.get_close_matches(canonical(name), likely, n=1)
    if nearest:
        return f"{message} Did you mean '{by_key[nearest[0]]}'?"
    return f"{message} Choose from: {listing(by_key.values())}." if by_key else message


@lru_cache(maxsize=65536)
def _letter_pairs(key: str) -> int:
    """The set of them, as the bits of a number."""
    pairs = itertools.pairwise(map(ord, f" {key} "))
    return sum({1 << (first * 37 + second) % 1021 for first, second in pairs})
