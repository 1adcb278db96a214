"""What the page may ask, with the limits on each request."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, FiniteFloat, model_validator

MOST_PINS = 5
MOST_VALUES = 2000  # set by one scenario
MOST_POINTS = 2000  # on one curve

Name = Annotated[str, Field(max_length=500)]


class Question(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True)


class Curve(Question):
    x: Annotated[tuple[FiniteFloat, ...], Field(min_length=1, max_length=MOST_POINTS)]
    y: Annotated[tuple[FiniteFloat, ...], Field(min_length=1, max_length=MOST_POINTS)]

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.x) != len(self.y) or len(set(self.x)) < len(self.x):
            raise ValueError("x and y need as many entries as each other, and no x given twice")
        return self


class Choice(Question):
    """A scenario as the page holds it. A policy is on where its strength is set."""

    title: Annotated[str, Field(min_length=1, max_length=80)]
    values: Annotated[dict[Name, FiniteFloat | Curve], Field(max_length=MOST_VALUES)] = {}


class Goal(Question):
    level: FiniteFloat
    side: Literal["at most", "at least"] = "at most"


class Choices(Question):
    """The scenario on the sliders, then the pinned ones; and an outcome or a variable's cell."""

    scenarios: Annotated[list[Choice], Field(min_length=1, max_length=1 + MOST_PINS)]
    outcome: Name


class Comparison(Choices):
    group: Name
    time: FiniteFloat
    goal: Goal | None = None


class Named(Question):
    name: Name


class Trace(Named):
    scenario: Choice
