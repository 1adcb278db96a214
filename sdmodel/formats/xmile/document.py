"""An XML file as a tree whose elements know their lines. Entities are never expanded."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from xml.parsers import expat

from sdmodel.errors import InputError
from sdmodel.files.limits import MAX_NESTING
from sdmodel.files.text import decode, read_bytes
from sdmodel.formats.translation.report import Report

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding=["']([\w-]+)""")
_DECLARATION = re.compile(r"^\s*<\?xml[^>]*\?>")
_VARIABLE_TAG = re.compile(r"<(/?)(stock|flow|aux)(?:\s[^<>]*?)?(/?)>")
_BARE_AMPERSAND = re.compile(r"&(?!#?\w+;)")
_FREE_TEXT = re.compile(r"(<(doc|eqn|units)>)((?:(?!</?\2>|<!\[CDATA).)*+)(?=</\2>)", re.DOTALL)
_CUT_SHORT = {
    expat.errors.codes[message]
    for message in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN)
}


@dataclass
class Element:
    """Tags and attributes are in lower case, without a prefix such as `isee:`."""

    tag: str
    line: int
    attributes: dict[str, str] = field(default_factory=dict)
    children: tuple[Element, ...] = ()
    text: str = ""

    def __post_init__(self) -> None:
        self._indexed: tuple[Element, ...] = ()
        self._by_tag: dict[str, list[Element]] = {}

    def all(self, *path: str) -> list[Element]:
        found = self._tagged(path[0])
        return [each for child in found for each in child.all(*path[1:])] if path[1:] else [*found]

    def first(self, *path: str) -> Element | None:
        found = self.all(*path) if path[1:] else self._tagged(path[0])
        return found[0] if found else None

    def _tagged(self, tag: str) -> Sequence[Element]:
        """Indexed, since a model may have thousands of children, and each may ask of it."""
        if self._indexed is not self.children:
            self._indexed, self._by_tag = self.children, {}
            for child in self.children:
                self._by_tag.setdefault(child.tag, []).append(child)
        return self._by_tag.get(tag, ())

    def text_of(self, *path: str) -> str:
        child = self.first(*path)
        return "" if child is None else child.text

    def get(self, attribute: str, default: str = "") -> str:
        return self.attributes.get(attribute, default).strip()

    def is_set(self, attribute: str) -> bool:
        return self.get(attribute).lower() == "true"

    def is_off(self, attribute: str) -> bool:
        return self.get(attribute).lower() == "false"

    def variables(self) -> list[Element]:
        """What a model or a macro holds. Stella 10 has no <variables> around it."""
        return [
            *(each for group in self.all("variables") for each in group.children),
            *self.children,
        ]

    def content(self) -> tuple[object, ...]:
        """For telling whether two elements say the same."""
        return self.tag, self.attributes, self.text, *(each.content() for each in self.children)


def document_text(path: Path) -> str:
    content = read_bytes(path)
    declared = _DECLARED.match(content)
    advice = "If it is an old Stella file (.stm, .itm), save it from Stella as .stmx."
    text = decode(content, path, declared[1].decode() if declared else "", advice)
    # The text is decoded already, so the encoding that it declares is ignored.
    return _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text)


def parse_document(text: str, report: Report, offset: int = 0) -> Element:
    """`offset` is added to every line, by which the report tells one file from another."""
    try:
        try:
            root = _parse(text, report, offset)
        except expat.ExpatError:
            root = _parse(_close_variables(_escaped(text), report, offset), report, offset)
    except expat.ExpatError as error:
        cause = "the file is cut short" if error.code in _CUT_SHORT else "this is not sound XML"
        origin = report.origin(offset + error.lineno)
        raise InputError(f"{origin}: {cause} ({expat.ErrorString(error.code)}).") from None
    if root.tag != "xmile":
        path = report.origin(offset)
        raise InputError(f"{path}: this is XML, but not XMILE; it starts with <{root.tag}>.")
    return root


def _parse(text: str, report: Report, offset: int) -> Element:
    parser = expat.ParserCreate()
    parser.buffer_text = True
    top: list[Element] = []
    # Each with its children and its text so far.
    open_elements: list[tuple[Element, list[Element], list[str]]] = [(Element("", 0), top, [])]

    def refuse(cause: str) -> NoReturn:
        raise InputError(f"{report.origin(offset + parser.CurrentLineNumber)}: {cause}.")

    def start(tag: str, attributes: dict[str, str]) -> None:
        if len(open_elements) > MAX_NESTING:
            refuse(f"elements are nested more than {MAX_NESTING} deep")
        plain = {_local(name): value for name, value in attributes.items()}
        element = Element(_local(tag), offset + parser.CurrentLineNumber, plain)
        open_elements[-1][1].append(element)
        open_elements.append((element, [], []))

    def end(_: str) -> None:
        element, children, chunks = open_elements.pop()
        element.children, element.text = tuple(children), "".join(chunks).strip()

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda chunk: open_elements[-1][2].append(chunk)
    parser.EntityDeclHandler = lambda *_: refuse("it declares an XML entity, which is not allowed")
    parser.SkippedEntityHandler = lambda *_: refuse("it uses an XML entity, which is not allowed")
    parser.Parse(text, True)
    return top[0]


def _escaped(text: str) -> str:
    """Vensim's export leaves & and < as they were typed."""
    text = _BARE_AMPERSAND.sub("&amp;", text)
    return _FREE_TEXT.sub(lambda found: found[1] + found[3].replace("<", "&lt;"), text)


def _close_variables(text: str, report: Report, offset: int) -> str:
    """Variables never nest, so one that is still open when the next starts has ended."""
    still_open = ""

    def close(tag: re.Match[str]) -> str:
        nonlocal still_open
        missing, still_open = ("" if tag[1] else still_open), ("" if tag[1] or tag[3] else tag[2])
        if not missing:
            return tag[0]
        origin = report.origin(offset + text.count("\n", 0, tag.start()) + 1)
        report.warn(f"{origin}: a </{missing}> is missing, and is taken to be here.")
        return f"</{missing}>{tag[0]}"

    return _VARIABLE_TAG.sub(close, text)


def _local(name: str) -> str:
    return name.rpartition(":")[2].lower()
