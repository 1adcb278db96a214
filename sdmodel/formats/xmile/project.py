"""The files of a project: the model's own, and those that it names."""

import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from sdmodel.files.text import read_bytes
from sdmodel.formats.translation.report import Refusal, Report
from sdmodel.formats.xmile.document import Element, document_text, parse_document
from sdmodel.formats.xmile.equations import plain_name
from sdmodel.formats.xmile.vocabulary import check_vocabulary
from sdmodel.model.names import canonical

_RELATIVE = re.compile(r"^r\.\./")  # Stella's mark for the folder of the file itself
_ABSOLUTE = re.compile(r"/|[A-Za-z][\w+.-]*:")


@dataclass(frozen=True, eq=False)
class File:
    path: Path
    root: Element
    text: str

    def model(self, name: str) -> Element | None:
        return self._models.get(name)

    @cached_property
    def _models(self) -> dict[str, Element]:
        """The first of each name."""
        models = reversed(self.root.all("model"))
        return {canonical(plain_name(each.get("name"))): each for each in models}

    @property
    def main(self) -> Element | None:
        return self.model("") or self.root.first("model")


class Project:
    """`redirected` says which file to read in place of one that the model names."""

    def __init__(self, report: Report, redirected: Mapping[str, Path]) -> None:
        self._report = report
        self._redirected = {_slashed(name).lower(): path for name, path in redirected.items()}
        self._unused = dict(zip(self._redirected, redirected, strict=False))
        self._files: dict[Path, File] = {}
        self.top = self._read(report.path, 0)

    def all(self, *path: str) -> list[Element]:
        """From every file read so far, the model's own first."""
        return [each for file in self._files.values() for each in file.root.all(*path)]

    @property
    def files(self) -> list[File]:
        return list(self._files.values())

    def open(self, written: str, named_in: File) -> File:
        path = self.locate(written, named_in)
        return self._files.get(path.resolve()) or self._read(path, self._report.include(path))

    def locate(self, written: str, named_in: File) -> Path:
        """An absolute path is often its author's own, so its end is sought in the project first."""
        text = _RELATIVE.sub("", _slashed(written))
        parts = [part for part in text.split("/") if part]
        for name in (_slashed(written), text, *parts[-1:]):
            if name.lower() in self._redirected:
                self._unused.pop(name.lower(), None)
                return self._redirected[name.lower()]
        folders = dict.fromkeys([named_in.path.parent, self._report.path.parent])
        near = None
        for path in _candidates(list(folders), parts, bool(_ABSOLUTE.match(text))):
            if os.path.isfile(path):
                near = path
                break
            self._report.files_read[path.absolute()] = ""  # so that a load notices its coming
        # A path to another computer is never tried: on Windows, asking is connecting.
        exact = Path(text) if _ABSOLUTE.match(text) and not text.startswith("//") else None
        exact = exact if exact and exact.is_absolute() and os.path.isfile(exact) else None
        if near and exact and read_bytes(near) != read_bytes(exact):
            self._report.warn(f"{named_in.path}: {near} is read, and differs from {exact}.")
        if (found := near or exact) is None:
            raise Refusal(
                f"its file '{written}' is not found. Put it beside the model, "
                f'or say where it is: files={{"{"".join(parts[-1:])}": ...}}'
            )
        return found

    def note_unused(self) -> None:
        for name in self._unused.values():
            self._report.warn(f"{self.top.path}: it reads no file '{name}', which files= names.")

    def _read(self, path: Path, offset: int) -> File:
        text = document_text(path)
        root = parse_document(text, self._report, offset)
        file = self._files[path.resolve()] = File(path, root, text)
        check_vocabulary(root, self._report)
        for include in root.all("header", "includes", "include"):
            with self._report.about("", include.line):
                other = self.open(include.get("resource"), file).root
                if other is not root:
                    named = [each for each in other.all("model") if each.get("name")]
                    root.children += (*named, *other.all("behavior"), *other.all("sim_specs"))
        return file


def _slashed(written: str) -> str:
    return written.strip().replace("\\", "/")


def _candidates(folders: list[Path], parts: list[str], stale: bool) -> Iterator[Path]:
    """The whole path under each folder and, if it may be stale, ever shorter ends of it."""
    for first in range(len(parts) if stale else 1):
        for folder in folders:
            path = folder
            for part in parts[first:]:
                path = _in_any_case(path, part)
            yield path


def _in_any_case(folder: Path, name: str) -> Path:
    """Windows and macOS ignore case, so a name that was typed there may differ in it."""
    name = name.replace(":", "_")  # or Windows would take it for a drive
    if os.path.exists(folder / name) or not os.path.isdir(folder):
        return folder / name
    alike = (each for each in sorted(folder.iterdir()) if each.name.lower() == name.lower())
    return next(alike, folder / name)
