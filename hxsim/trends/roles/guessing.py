"""Which columns are CO, PV and SP, where the user has not said."""

from typing import NamedTuple

import numpy as np

from hxsim.inputs.errors import InputError
from hxsim.trends.limits import MIN_ROWS
from hxsim.trends.names import CERTAIN, says_actuator, says_setpoint, words
from hxsim.trends.roles.candidates import IS_A_TERM, moves, name_evidence, shapes_of, signal_columns
from hxsim.trends.roles.pairs import Pair, best_pair
from hxsim.trends.roles.paths import meaning
from hxsim.trends.table import Column, Table
from hxsim.trends.times.timeline import Timeline

_MOST_OPTIONS = 24


class Roles(NamedTuple):
    co: Column | None
    pv: Column | None
    sp: Column | None


class Guesser:
    """`given` holds the columns that the user has named."""

    def __init__(self, table: Table, timeline: Timeline, given: Roles) -> None:
        self._timeline, self._given = timeline, given
        signals, self._excluded = signal_columns(table, timeline.time)
        signals = [column for column in signals if column not in given]
        self._names = name_evidence([*signals, *filter(None, given[:2])])
        self._setpoints = [c for c in signals if any(says_setpoint(meaning(n)) for n in c.names)]
        self._free = [column for column in signals if column not in self._setpoints]

    def guess(
        self, *, has_step: bool, initial_co: float | None, notes: list[str]
    ) -> tuple[Column | None, Column, Column | None]:
        """CO, PV and SP. Adds a note unless the names leave no doubt."""
        cos = [None] if has_step else self._co_options(initial_co)
        pvs = self._pv_options()
        pairs = [Pair(co, pv) for co in cos for pv in pvs if co is not pv]
        pairs = pairs or [Pair(self._given.co, pv) for pv in pvs]
        co, pv = pairs[0] if len(pairs) == 1 else self._best(pairs, initial_co)
        is_clear = self._is_clear(co, pv, 1) and self._is_clear(pv, co, -1)
        if not is_clear:
            taken = f"CO was taken to be {co.name}, and PV" if co else "PV was taken to be"
            notes.append(f"{taken} {pv.name}. Check that this is right.")
        sp = self._given.sp or self._named_setpoint(pv) or self._stepped_target(co, pv, notes)
        if co and not (sp or self._given.co) and self._may_be_setpoint(co, pv, unremarked=is_clear):
            notes.append(
                f"PV keeps close to {co.name}, as it would to a setpoint. If that is one, this is "
                "a model of the closed loop: to tune, export the controller's output too."
            )
        if sp and moves(sp) and not (co or has_step):
            raise InputError(
                "co",
                f"No column is left that could be CO, as {sp.name} is a setpoint. Export the "
                "controller's output too, or name the column that drives the process.",
            )
        return co, pv, sp

    def _options(self, sign: int, columns: list[Column]) -> list[Column]:
        """Those named for certain, or else all that are not certainly something else."""
        certain = [column for column in columns if sign * self._names[column] == CERTAIN]
        possible = [column for column in columns if abs(self._names[column]) < CERTAIN]
        ranked = sorted(certain or possible, key=lambda c: (not moves(c), -sign * self._names[c]))
        return ranked[:_MOST_OPTIONS]

    def _co_options(self, initial_co: float | None) -> list[Column | None]:
        if self._given.co:
            return [self._given.co]
        # A column of zeros is a spare channel, unless its name or the user says otherwise.
        used = [c for c in self._free if c.outline.any() or initial_co or self._names[c] > 0]
        options = self._options(1, used)
        return (
            [*options] if any(self._names[column] > 0 for column in options) else [*options, None]
        )

    def _pv_options(self) -> list[Column]:
        if self._given.pv:
            return [self._given.pv]
        sampled = [column for column in self._free if len(column.outline) >= MIN_ROWS]
        options = self._options(-1, sampled)
        if moving := list(filter(moves, options)):
            return moving
        reasons = dict.fromkeys(self._free, "has too few numbers")
        reasons |= dict.fromkeys(sampled, "is an output") | dict.fromkeys(options, "is constant")
        reasons |= dict.fromkeys(self._setpoints, "is a setpoint") | self._excluded
        listed = sorted(reasons, key=lambda column: (column not in options, column.number))[:6]
        why = "; ".join(f"{column.name} {reasons[column]}" for column in listed)
        raise InputError(
            "pv", f"No column is left that could be PV{': ' * bool(why)}{why}. Name it."
        )

    def _best(self, pairs: list[Pair], initial_co: float | None) -> Pair:
        columns = list(dict.fromkeys(column for pair in pairs for column in pair if column))
        shapes = shapes_of(columns, self._timeline)
        readable = [pair for pair in pairs if pair.co in shapes and pair.pv in shapes]
        if not readable:
            return pairs[0]  # building the trend will say what they lack
        return best_pair(readable, self._names, shapes, may_be_constant=initial_co is not None)

    def _is_clear(self, column: Column | None, partner: Column | None, sign: int) -> bool:
        if column is None or column in self._given:
            return True
        rivals = [other for other in self._free if other is not column and other.outline.any()]
        strengths = [sign * self._names[other] for other in rivals]
        own = sign * self._names[column]
        if own < CERTAIN and meaning(column.header) != column.header:
            return False  # its words say otherwise
        if own > 0:
            return all(strength < (CERTAIN if own == CERTAIN else 1) for strength in strengths)
        is_last = all(other in (column, partner) for other in self._free)
        is_last &= IS_A_TERM not in self._excluded.values()
        return is_last and (partner is None or sign * self._names[partner] < 0)

    def _may_be_setpoint(self, co: Column, pv: Column, *, unremarked: bool) -> bool:
        """That PV only ends at it may be chance, and is worth saying only if nothing else is."""
        if any(says_actuator(meaning(name)) for name in co.names):
            return False
        shapes = shapes_of([co, pv], self._timeline)
        if not (co in shapes and pv in shapes):
            return False
        return shapes[co].is_kept_to(shapes[pv]) or (
            unremarked and shapes[co].is_target_of(shapes[pv])
        )

    def _named_setpoint(self, pv: Column) -> Column | None:
        """Of several, the one whose name and values are nearest to PV's."""

        def distance(sp: Column) -> tuple[int, float]:
            shared = set(words(sp.header).split()) & set(words(pv.header).split())
            return -len(shared), abs(float(np.median(sp.outline) - np.median(pv.outline)))

        return min(self._setpoints, key=distance, default=None) if len(pv.outline) else None

    def _stepped_target(self, co: Column | None, pv: Column, notes: list[str]) -> Column | None:
        stepped = [
            column
            for column in self._free
            if column not in (co, pv) and moves(column) and len(set(column.outline)) <= 50
        ][:_MOST_OPTIONS]
        shapes = shapes_of([pv, *filter(None, [co]), *stepped], self._timeline) if stepped else {}
        for column in (column for column in stepped if column in shapes and pv in shapes):
            if shapes[column].is_target_of(shapes[pv]):
                notes.append(f"PV ends where {column.name} is held, so that was taken to be SP.")
                return column
            if co and co in shapes and shapes[co].answers(shapes[column], shapes[pv]):
                notes.append(
                    f"CO answers {column.name} less PV, so {column.name} was taken to be SP."
                )
                return column
        return None
