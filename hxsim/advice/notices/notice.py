"""A few words on a result, and the edits that would change it."""

from typing import NamedTuple

from hxsim.control.tuning import Tuning
from hxsim.scenario.link import write_tuning


class Remedy(NamedTuple):
    label: str
    name: str  # of a control or a command
    value: str


class Notice(NamedTuple):
    text: str
    remedy: Remedy | None = None
    alternative: Remedy | None = None


def retuning(label: str, index: int, tuning: Tuning) -> Remedy:
    return Remedy(label, "retune", f"c{index}:{write_tuning(tuning)}")
