"""Something that the user should know about a model."""

from typing import NamedTuple


class Remedy(NamedTuple):
    """Other choices to fit the same file with."""

    label: str
    choices: dict[str, float | str]


class Finding(NamedTuple):
    cause: str  # a few words
    text: str  # one sentence, with what to do next
    disqualifies: bool
    remedy: Remedy | None = None
    stretch: tuple[float, float] | None = None  # of time, that the model cannot explain
    asks: str = ""  # the choice that would settle it
