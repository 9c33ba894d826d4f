"""A few words on a result, and the edits that would change it."""

from typing import NamedTuple

from hxsim.control.tuning import Tuning
from hxsim.inputs.parameters import kinds
from hxsim.scenario.link import write_tuning


class Remedy(NamedTuple):
    label: str
    name: str  # of a control or a command
    value: str = ""
    card: int | None = None  # the place of the tuning that it is for, if it is for one


class Notice(NamedTuple):
    text: str
    remedy: Remedy | None = None
    alternative: Remedy | None = None


def retuning(label: str, card: int, tuning: Tuning) -> Remedy:
    """Offer another tuning in place of a card's."""
    return Remedy(label, "retune", write_tuning(tuning), card)


def adjusting(label: str, card: int, key: str, value: float | str) -> Remedy:
    """Offer another value for one of a card's settings, in a link's units."""
    return Remedy(label, "adjust", f"{key}:{kinds(Tuning)[key].write(value)}", card)
