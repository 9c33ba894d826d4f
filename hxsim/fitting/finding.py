"""Something that the user should know about a model."""

from typing import NamedTuple


class Remedy(NamedTuple):
    """Other choices to fit the same file with. It is offered only once it has been tried."""

    label: str  # of its button
    advice: str
    choices: dict[str, float | str]


class Finding(NamedTuple):
    cause: str  # a few words
    fact: str  # what the record shows
    advice: str = ""  # what to do next, if no remedy works
    disqualifies: bool = False
    remedies: tuple[Remedy, ...] = ()  # the best first
    stretch: tuple[float, float] | None = None  # of time, that the model does not explain
    asks: str = ""  # the choice that would settle it

    @property
    def remedy(self) -> Remedy | None:
        return self.remedies[0] if self.remedies else None

    @property
    def text(self) -> str:
        advice = self.remedy.advice if self.remedy else self.advice
        if not advice:
            return f"{self.fact}."
        return f"{self.fact}, so {advice}." if ":" in self.fact else f"{self.fact}: {advice}."
