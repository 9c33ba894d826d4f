"""CO, PV and SP at the same, evenly spaced times, as correlations and filters need them."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from hxsim.inputs.arrays import Floats
from hxsim.trends.trend import Trend

_MOST_SAMPLES_PER_ROW = 4  # so that a long gap cannot fill the memory


@dataclass(frozen=True)
class Signals:
    start: float  # the first sample's time, in seconds
    step: float  # from one sample to the next
    co: Floats
    pv: Floats
    sp: Floats | None

    @staticmethod
    def of(trend: Trend) -> "Signals":
        first, span = float(trend.time[0]), float(np.ptp(trend.time))
        usual = float(np.median(np.diff(np.unique(trend.time))))
        steps = min(round(span / usual), _MOST_SAMPLES_PER_ROW * len(trend.time))
        time, step = np.linspace(first, first + span, steps + 1, retstep=True)

        def held(times: Floats, values: Floats) -> Floats:
            # A stamp that jitters still belongs to the nearest sample.
            return values[np.maximum(np.searchsorted(times, time + step / 2) - 1, 0)]

        sp = None if trend.sp is None or trend.sp_time is None else held(trend.sp_time, trend.sp)
        pv = np.interp(time, trend.time, trend.pv)
        return Signals(first, float(step), held(trend.co_time, trend.co), pv, sp)

    def __len__(self) -> int:
        return len(self.pv)

    @property
    def time(self) -> Floats:
        return self.start + self.step * np.arange(len(self), dtype=float)

    @property
    def error(self) -> Floats:
        """SP − PV. An SP that was not logged is taken to stand at PV's mean."""
        return np.asarray((self.pv.mean() if self.sp is None else self.sp) - self.pv)

    def part(self, first: int, count: int) -> "Signals":
        kept = slice(first, first + count)
        sp = None if self.sp is None else self.sp[kept]
        return Signals(self.start + first * self.step, self.step, self.co[kept], self.pv[kept], sp)

    def between(self, start: float, end: float) -> "Signals":
        first, last = np.searchsorted(self.time, [start, end])
        return self.part(int(first), int(last - first))

    def averaged(self, step: float) -> "Signals":
        """With neighbouring samples merged, as far as that keeps them within `step` seconds."""
        merged = max(int(step / self.step), 1)
        count = len(self) // merged

        def means(values: Floats) -> Floats:
            return np.asarray(values[: count * merged].reshape(count, merged).mean(axis=1))

        start = self.start + (merged - 1) * self.step / 2
        sp = None if self.sp is None else means(self.sp)
        return Signals(start, merged * self.step, means(self.co), means(self.pv), sp)


def moving_mean(values: Floats, samples: float) -> Floats:
    """Centred, so that it delays nothing."""
    return np.asarray(uniform_filter1d(values, 2 * int(samples / 2) + 1, mode="reflect"))


def spread(values: Floats) -> float:
    """The range, without a few stray samples."""
    return float(np.ptp(np.percentile(values, [2, 98])))
