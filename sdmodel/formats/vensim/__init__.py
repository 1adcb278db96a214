"""Read Vensim's text format, .mdl."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from sdmodel.formats.data_files import DataFile
from sdmodel.formats.stored import load_through_cache
from sdmodel.formats.translation.report import Report
from sdmodel.model.structure import Structure


def read_vensim(path: Path, data: Sequence[DataFile], files: Mapping[str, Path]) -> Structure:
    """`data` holds data files and .cin files. `files` binds `?name` references to spreadsheets."""
    return load_through_cache(_translate, path, data, files)


def _translate(report: Report, data: list[DataFile], files: Mapping[str, Path]) -> Structure:
    from sdmodel.formats.vensim.reader import translate  # slow to import, so only when needed

    return translate(report, data, files)
