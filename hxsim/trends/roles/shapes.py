"""What the data alone say of signals: which is stepped, which follows it, which is a setpoint."""

from functools import cached_property

import numpy as np

from hxsim.inputs.arrays import Floats
from hxsim.trends.dropouts import dropouts

_MANY_LEVELS = 20
_BEST_FIT = 0.005  # of the variance left over; less than that tells nothing more
_CONTROL_LAW_FIT = 0.15  # of the variance left over, by derivative action and the output's limits


class Shape:
    """A signal, and its averages over slots of time that it shares with the other signals."""

    def __init__(self, time: Floats, values: Floats, edges: Floats, most_samples: int) -> None:
        levels = len(np.unique(values))
        self.is_switched = levels <= 3
        self.coarseness = max(1 - levels / _MANY_LEVELS, 0)
        if not self.coarseness:  # on a signal with few levels, a short pulse is no dropout
            good = ~dropouts(values)
            time, values = time[good], values[good]
        steps = np.abs(np.diff(values))
        self.moves = bool(steps.any())
        self.jump = float(steps.max() / np.ptp(values)) if self.moves else 1.0  # of its range
        self.held = 1 - np.count_nonzero(steps) / most_samples  # the share of the time
        self.slots = _averages(time, values, edges)

    @cached_property
    def _centred(self) -> Floats:
        return _normalised(self.slots)

    def responses(self) -> Floats:
        """Rows of what this signal would cause through various lags and delays; the first, none."""
        count = len(self.slots)
        # Noise has no resting value: taken from its first sample, it would look like a step.
        is_noise = self._centred[1:] @ self._centred[:-1] < 0.3
        rest = self.slots.mean() if is_noise else self.slots[0]
        drives = [self.slots - rest] if self.moves else [np.ones(count)]
        if self.moves and self.is_switched:  # it may have been off before the first row
            drives.append(self.slots - self.slots.min())
        lagged = np.vstack([_lagged(drive) for drive in drives])
        delays = np.unique(np.geomspace(1, 0.6 * count, 16).astype(int))
        padded = np.hstack([np.zeros_like(lagged), lagged])
        return _normalised(np.vstack([lagged, *(padded[:, count - d : -d] for d in delays)]))

    def follows(self, responses: Floats) -> float:
        """The decades by which the best of these responses cuts its variance."""
        left = 1 - np.einsum("ij,j", responses, self._centred) ** 2
        decades = -float(np.log10(max(left.min(), _BEST_FIT)))
        # What follows without any lag may as well be the cause, a copy, or a controller's answer.
        return decades if left[0] > 1.5 * left.min() + 1e-4 else 0.4 * decades

    def is_target_of(self, pv: "Shape") -> bool:
        """Whether it is stepped and held, and PV ends where it is held."""
        if not (self.moves and self.held > 0.9):
            return False
        count = len(self.slots)
        changes = np.flatnonzero(np.abs(np.diff(self.slots)) > 1e-6 * np.ptp(self.slots)) + 1
        ends = np.append(changes, count)
        holds = [
            (end, n)
            for end, n in zip(ends, np.diff(ends, prepend=0), strict=True)
            if n > count / 12
        ]
        errors = [np.mean((pv.slots - self.slots)[end - n // 5 - 1 : end]) for end, n in holds]
        reached = np.abs(errors) < 0.1 * min(np.ptp(pv.slots), np.ptp(self.slots))
        return bool(holds and reached[-1] and reached.mean() >= 0.5)

    def is_near(self, pv: "Shape") -> bool:
        """Whether PV has much the same values, as it has those of its setpoint."""
        return bool(np.median(np.abs(pv.slots - self.slots)) < np.ptp(self.slots) / 2)

    def is_kept_to(self, pv: "Shape") -> bool:
        """Whether PV is near it, and starts at its very value."""
        return self.is_near(pv) and bool(abs(pv.slots[0] - self.slots[0]) < np.ptp(self.slots) / 4)

    def answers(self, sp: "Shape", pv: "Shape") -> bool:
        """Whether this is a PI controller's answer to SP − PV, and no mere echo of SP or of PV."""
        error = sp.slots - pv.slots
        integral = np.cumsum(error)
        as_controller = self._left_by(error, integral)
        as_echo = min(self._left_by(sp.slots), self._left_by(pv.slots), self._left_by(integral))
        return as_controller < min(_CONTROL_LAW_FIT, as_echo / 4)

    def _left_by(self, *causes: Floats) -> float:
        """The share of its variance that no sum of these explains."""
        basis = _normalised(np.array(causes)).T
        weights = np.linalg.lstsq(basis, self._centred)[0]
        return float(np.sum((self._centred - basis @ weights) ** 2))


def _lagged(drive: Floats) -> Floats:
    """A row for each lag, from none to an integrator: y(k) = pole·y(k−1) + drive(k)."""
    poles = np.array([0, *np.exp(-1 / np.geomspace(1, 3 * len(drive), 16)), 1])
    rows, state = np.empty((len(poles), len(drive))), np.zeros(len(poles))
    for slot, value in enumerate(drive):
        rows[:, slot] = state = poles * state + value
    return rows


def _averages(time: Floats, values: Floats, edges: Floats) -> Floats:
    """Of a signal that is held between its samples."""
    knots = np.concatenate([edges[:1], np.clip(time[1:], edges[0], edges[-1]), edges[-1:]])
    area = np.append(0, np.cumsum((values - values[0]) * np.diff(knots)))
    return np.asarray(values[0] + np.diff(np.interp(edges, knots, area)) / np.diff(edges))


def _normalised(rows: Floats) -> Floats:
    centred = rows - rows.mean(axis=-1, keepdims=True)
    size = np.sqrt(np.einsum("...i,...i", centred, centred))[..., None]
    return np.asarray(centred / np.maximum(size, 1e-100))
