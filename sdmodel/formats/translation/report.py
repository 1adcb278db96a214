"""What is found while a file is read: problems, warnings, and the other files that it needs."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from sdmodel import cache
from sdmodel.errors import ModelError, SdmodelError
from sdmodel.files.text import read_bytes
from sdmodel.model.names import canonical, counted
from sdmodel.model.origin import Origin, caller

_LINES_PER_FILE = 10**9
_MOST_LISTED = 20


class Refusal(Exception):
    """Something cannot be translated. Whoever catches this knows the variable and the line."""


class Unfinished(Refusal):
    """The variable lacks its equation or its data. The model still opens."""


class TooLarge(Exception):
    """Unlike a refusal, this ends the reading at once."""


def digest(path: Path) -> str:
    """A model may also depend on a file's not being there."""
    return cache.key_of([read_bytes(path)]) if path.is_file() else ""


class Report:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.warnings: dict[str, None] = {}  # in order, and each once
        self.files_read: dict[Path, str] = {}  # each with a digest of its content
        # Constants that shape the model and that a change file sets, by key and cell.
        self.presets: dict[tuple[str, int], float] = {}
        self.unless_changed: list[str] = []  # warnings for a load that is given no change file
        self._problems: dict[tuple[int, str], None] = {}
        self._lacking: dict[str, tuple[int, str, str]] = {}
        self._paths = [path]

    def origin(self, line: int) -> Origin:
        file, line = divmod(line, _LINES_PER_FILE)
        return Origin(str(self._paths[file]), line)

    def include(self, path: Path) -> int:
        """Another file that is part of the model. Add the number returned to each of its lines."""
        self.depends_on(path)
        self._paths.append(path)
        return (len(self._paths) - 1) * _LINES_PER_FILE

    def depends_on(self, path: Path) -> None:
        self.files_read[path.absolute()] = digest(path)

    def require(self, path: Path) -> None:
        """A file of data. Without it, the variable in hand is unfinished."""
        self.depends_on(path)
        if not path.exists():
            raise Unfinished(f"{path}: there is no such file.")

    def warn(self, message: str) -> None:
        self.warnings[message] = None

    def warn_about(self, name: str, line: int, message: str) -> None:
        self.warn(f"{self.origin(line)}: '{name}': {message}.")

    def refuse(self, name: str, line: int, cause: str) -> None:
        self._problems[line, _sentence(name, cause)] = None

    def lack(self, name: str, line: int, cause: str) -> None:
        """The variable is unfinished."""
        self._lacking[canonical(name)] = line, name, cause

    def lacks(self, key: str) -> str:
        return _sentence("", self._lacking[key][2]) if key in self._lacking else ""

    @contextlib.contextmanager
    def about(self, name: str, line: int) -> Iterator[None]:
        """Note a problem in the block and carry on, so that all can be listed at once."""
        try:
            yield
        except Unfinished as error:
            self.lack(name, line, str(error))
        except (Refusal, SdmodelError) as error:
            # The core's errors start with a place in Python, or with this same place.
            cause = str(error).removeprefix(f"{caller()}: ")
            self.refuse(name, line, cause.removeprefix(f"{self.origin(line)}: '{name}': "))
        except RecursionError:
            self.refuse(name, line, "it is nested too deeply")

    def raise_problems(self) -> None:
        problems = [*self._problems, *self._unfinished()] if self._problems else []
        if len(problems) == 1:
            raise ModelError(f"{self.origin(problems[0][0])}: {problems[0][1]}")
        if problems:
            lines = "".join(self._lines(problems))
            raise ModelError(f"{self.path} cannot be run, for {len(problems)} reasons:{lines}")

    def warn_if_unfinished(self) -> None:
        if lines := self._lines(self._unfinished()):
            more = f"\n  and {len(lines) - _MOST_LISTED} more" if len(lines) > _MOST_LISTED else ""
            self.warn(
                f"{self.path} has {counted(len(lines), 'unfinished variable')}. A run is refused "
                f"if what it saves depends on one:{''.join(lines[:_MOST_LISTED])}{more}"
            )

    def _unfinished(self) -> list[tuple[int, str]]:
        return [(line, _sentence(name, cause)) for line, name, cause in self._lacking.values()]

    def _lines(self, problems: list[tuple[int, str]]) -> list[str]:
        in_order = sorted(problems, key=lambda problem: problem[0])
        return [f"\n  {self._place(line)}: {cause}" for line, cause in in_order]

    def _place(self, line: int) -> str:
        return f"line {line}" if line < _LINES_PER_FILE else str(self.origin(line))


def _sentence(name: str, cause: str) -> str:
    subject = f"'{name}': " if name else ""
    return f"{subject}{cause}{'' if cause.endswith(('.', '?')) else '.'}"
