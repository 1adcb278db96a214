"""Where something was declared, so that an error can point at it."""

import inspect
from dataclasses import dataclass

# Packages whose frames stand between a user's line and the code that asks for it.
_OURS = ("sdmodel", "contextlib", "dataclasses")


@dataclass(frozen=True)
class Origin:
    file: str
    line: int = 0  # 0 where the line is not known

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}" if self.line else self.file


def caller() -> Origin:
    """The nearest line on the call stack that is the user's and not the simulator's."""
    frame = inspect.currentframe()
    while frame is not None:
        package = frame.f_globals.get("__name__", "").partition(".")[0]
        if package == "typer":
            return Origin("On the command line")
        if package not in _OURS:
            return Origin(frame.f_code.co_filename, frame.f_lineno)
        frame = frame.f_back
    return Origin("<unknown>", 0)
