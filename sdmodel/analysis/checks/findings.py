"""What the checks found."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from sdmodel.model.names import counted
from sdmodel.model.origin import Origin
from sdmodel.model.variables import Variable

# A fault makes the model fail. A warning needs a look. A note says what was not checked, and why.
Severity = Literal["fault", "warning", "note"]


@dataclass(frozen=True)
class Finding:
    check: str
    severity: Severity
    message: str
    variable: str = ""
    origin: Origin | None = None

    @staticmethod
    def about(variable: Variable, check: str, severity: Severity, message: str) -> "Finding":
        return Finding(check, severity, message, variable.part_of or variable.name, variable.origin)

    def __str__(self) -> str:
        place = f"{self.origin}: '{self.variable}': " if self.variable else ""
        return f"{self.severity} ({self.check}): {place}{self.message}"


@dataclass(frozen=True)
class Findings:
    """The findings, worst first, and for each check a line on what it covered."""

    findings: tuple[Finding, ...]
    covered: dict[str, str]
    #: The units worked out for variables that declare none.
    inferred: dict[str, str]

    @property
    def faults(self) -> list[Finding]:
        return [each for each in self.findings if each.severity == "fault"]

    @property
    def ok(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.ok

    def __iter__(self) -> Iterator[Finding]:
        return iter(self.findings)

    def __repr__(self) -> str:
        covered = (f"{check}: {text}" for check, text in self.covered.items())
        verdict = "No faults." if self.ok else f"{counted(len(self.faults), 'fault')}."
        return "\n".join([*map(str, self.findings), *covered, verdict])
