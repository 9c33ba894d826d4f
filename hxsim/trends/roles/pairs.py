"""Of the pairs that could be CO and PV, the likeliest.

Each pair gets points for its names, for its shapes, and for how well the one explains the other.
The best wins; if no name parts it from the next, the user is asked.
"""

import re
from typing import NamedTuple

from hxsim.trends.question import UnansweredError
from hxsim.trends.roles.shapes import Shape
from hxsim.trends.table import Column

# A point is worth a tenfold cut in the variance that a pair leaves unexplained.
_PER_NAME = 0.35
_SAME_LOOP = 0.5  # Heater 2 goes with Temperature 2
_CONSTANT_CO = -1.5  # it may have been stepped before the first row, but that is rare
_NO_CO = -2.1
_SETPOINT_AS_CO = -3.0
_CLOSE = 0.5
_STEP = 0.1  # of its range, in one sample: more than a measurement moves

Shapes = dict[Column | None, Shape]


class Pair(NamedTuple):
    co: Column | None  # None where the file has only PV
    pv: Column


def best_pair(
    pairs: list[Pair], names: dict[Column, int], shapes: Shapes, *, may_be_constant: bool
) -> Pair:
    fits = _fits(pairs, shapes)
    setpoints = {pair.co for pair in pairs if _is_setpoint_of(pair, fits, shapes)}

    def points(pair: Pair) -> float:
        co, pv = shapes[pair.co], shapes[pair.pv]
        total = fits[pair] + _name_points(pair, names) + _shape_points(co, pv)
        if pair.co is None:
            return total + _NO_CO
        if pair.co in setpoints:
            return total + _SETPOINT_AS_CO
        return total if co.moves or may_be_constant else total + _CONSTANT_CO

    ranked = sorted(pairs, key=points, reverse=True)
    close = [pair for pair in ranked if points(pair) > points(ranked[0]) - _CLOSE]
    # Asking for the step would hide a CO that is likelier.
    close = [pair for pair in close if bool(pair.co) == bool(ranked[0].co)]
    best = min(close, key=lambda pair: (-_name_points(pair, names), *map(_header, pair)))
    for role, sign in (("co", 1), ("pv", -1)):
        rivals = list(dict.fromkeys(getattr(pair, role) for pair in close))
        if len(rivals) > 1 and sign * names[getattr(best, role)] <= 0:
            raise _ask(role, rivals[:4])
    as_well_named = [p for p in close if _name_points(p, names) >= _name_points(best, names)]
    for role, partner in (("co", "pv"), ("pv", "co")):
        alike = [p for p in as_well_named if getattr(p, partner) is getattr(best, partner)]
        if len(alike) > 1:
            raise _ask(role, [getattr(pair, role) for pair in alike[:4]])
    return best


def _fits(pairs: list[Pair], shapes: Shapes) -> dict[Pair, float]:
    fits: dict[Pair, float] = {}
    for co in dict.fromkeys(pair.co for pair in pairs):
        responses = shapes[co].responses()
        fits |= {pair: shapes[pair.pv].follows(responses) for pair in pairs if pair.co is co}
    return fits


def _is_setpoint_of(pair: Pair, fits: dict[Pair, float], shapes: Shapes) -> bool:
    """PV follows a setpoint closely too. It is one if another signal answers its distance from PV,
    or if PV ends at it and follows another signal as well.
    """
    sp, pv = shapes[pair.co], shapes[pair.pv]
    rivals = [r for r in fits if r.pv is pair.pv and r.co is not pair.co and shapes[r.co].moves]
    if sp.is_target_of(pv) and any(fits[rival] > 0.7 * fits[pair] for rival in rivals):
        return True
    is_stepped = sp.jump > _STEP
    return (
        is_stepped and sp.is_near(pv) and any(shapes[rival.co].answers(sp, pv) for rival in rivals)
    )


def _shape_points(co: Shape, pv: Shape) -> float:
    """CO jumps and is held, while PV glides through many values."""
    return min(co.jump / 0.3, 1) + (co.held - pv.held) / 2 - max(pv.jump, pv.coarseness)


def _name_points(pair: Pair, names: dict[Column, int]) -> float:
    co_numbers, pv_numbers = (re.findall(r"\d+", _header(column)) for column in pair)
    is_same_loop = bool(co_numbers) and co_numbers == pv_numbers
    evidence = (names[pair.co] if pair.co else 0) - names[pair.pv]
    return _PER_NAME * evidence + _SAME_LOOP * is_same_loop


def _header(column: Column | None) -> str:
    return column.header if column else ""


def _ask(role: str, rivals: list[Column]) -> UnansweredError:
    *others, last = (column.name for column in rivals)
    reason = f"{role.upper()} could be {', '.join(others)} or {last}: the data do not tell."
    numbers = tuple(column.number for column in rivals)
    return UnansweredError(role, f"{reason} Choose one.", rivals=numbers)
