"""Keep translated models, so that an unchanged file is not parsed twice."""

import contextlib
import pickle
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np

from sdmodel import cache
from sdmodel.errors import InputError, SdmodelWarning
from sdmodel.files.text import assumed_encoding, doubts_about_encoding, read_bytes
from sdmodel.formats.changes import shaping_changes, with_changes
from sdmodel.formats.data_files import DataFile
from sdmodel.formats.translation.report import Report, digest
from sdmodel.memory import collector_paused
from sdmodel.model.changes.baseline import twinned
from sdmodel.model.dependence.dependencies import Cell
from sdmodel.model.fingerprint import fingerprint
from sdmodel.model.structure import Structure

Translate = Callable[[Report, list[DataFile], Mapping[str, Path]], Structure]

_KIND = "models"


def load_through_cache(
    translate: Translate, path: Path, data: Sequence[DataFile], files: Mapping[str, Path]
) -> Structure:
    changes = [each.path for each in data if each.is_changes]
    tables = [each for each in data if not each.is_changes]
    model, report = _load(translate, path, tables, files, {})
    if presets := shaping_changes(changes, model):
        model, report = _load(translate, path, tables, files, presets)
    for notice in [*report.warnings, *([] if changes else report.unless_changed)]:
        warnings.warn(notice, SdmodelWarning, stacklevel=4)
    for each in changes:
        model = with_changes(model, each)
    return model


def _load(
    translate: Translate,
    path: Path,
    tables: list[DataFile],
    files: Mapping[str, Path],
    presets: dict[Cell, float],
) -> tuple[Structure, Report]:
    given = path, path.absolute(), tables, sorted(files.items()), presets, assumed_encoding()
    contents = map(read_bytes, [path, *(each.path for each in tables)])
    key = cache.key_of([_code_version(), repr(given), *contents])
    with collector_paused():
        found = _recall(key)
        if found is None:
            report = Report(path)
            report.presets = presets
            with doubts_about_encoding() as doubts:
                found = translate(report, tables, files), report
            report.warnings = dict.fromkeys([*doubts, *report.warnings])
            fingerprint(found[0]), twinned(found[0])  # which the stored model then remembers
            cache.write(_KIND, key, pickle.dumps(found))
    return found


def _recall(key: str) -> tuple[Structure, Report] | None:
    entry = cache.read(_KIND, key)
    if entry is None:
        return None
    model, report = pickle.loads(entry)
    with contextlib.suppress(InputError):
        if all(digest(path) == seen for path, seen in report.files_read.items()):
            return model, report
    return None


def _code_version() -> str:
    """Changes with any edit to the code that translates a model or holds the result."""
    package = Path(__file__).parent.parent
    folders = ("formats", "files", "model")
    sources = sorted(path for name in folders for path in (package / name).rglob("*.py"))
    stamps = [(status.st_mtime_ns, status.st_size) for status in map(Path.stat, sources)]
    return repr((stamps, sys.version, np.__version__))
