"""Times and types as a person would say them."""

from hxsim.inputs.numerals import readable

# Each unit, with the time from which it takes over.
_UNITS = (("d", 86_400, 3 * 86_400), ("h", 3600, 3 * 3600), ("min", 60, 600), ("s", 1, 0.1))
TYPE_NAMES = {
    "first-order": "first-order",
    "two-lags": "two-lag",
    "oscillating": "oscillating",
    "integrating": "integrating",
}


def time_unit(seconds: float) -> tuple[str, float]:
    """The unit that suits a time, and its length in seconds."""
    suited = ((unit, length) for unit, length, least in _UNITS if abs(seconds) >= least)
    return next(suited, ("ms", 0.001) if seconds else ("s", 1))


def duration(seconds: float, digits: int = 3) -> str:
    unit, length = time_unit(seconds)
    return f"{readable(seconds / length, digits)} {unit}"
