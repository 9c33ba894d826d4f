"""Pieces that several sentences share."""

from hxsim.inputs.numerals import readable


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def said_of(names: list[str], one: str, several: str) -> str:
    """The names, with the verb that suits their number."""
    return f"{listed(names)} {one if len(names) == 1 else several}"


def percent(overshoot: float) -> str:
    return "no" if overshoot < 0.05 else f"{readable(round(overshoot, 1), 2)} %"
