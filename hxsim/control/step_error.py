"""The IAE of a unit step in a stable loop without limits, over unlimited time.

A search needs it hundreds of times, for loops that may take a million samples to settle. So PV is
not simulated, but found from its z-transform with an inverse FFT, whose cost does not depend on T.
"""

import math

import numpy as np

from hxsim.control.controller import Controller
from hxsim.control.load import LoadPath
from hxsim.control.loop_gain import Complexes, evaluate
from hxsim.control.processes import Process

# The FFT wraps late times round onto early ones. So PV is first damped by this many e-foldings
# over the FFT's window, and only the window's first half is used.
_DAMPING = 12


class StepError:
    """For one plant and aim, "setpoint" or "load", and loops that end their swings by `horizon`."""

    def __init__(self, plant: Process, dt: float, aim: str, horizon: float, points: int) -> None:
        self._dt = dt
        self._setpoint, load = (1.0, 0.0) if aim == "setpoint" else (0.0, 1.0)
        self._final_output = plant.steady_output(self._setpoint, load)

        # Every `stride`-th sample is computed, from the frequencies that those samples can show.
        samples = 2 * horizon / dt
        self._points = min(points, 2 ** math.ceil(math.log2(max(samples, 64))))
        self._stride = max(samples / self._points, 1)
        harmonics = np.arange(self._points // 2 + 1)
        s = (_DAMPING + 1j * math.tau * harmonics) / (self._points * self._stride)  # z = exp(s)
        self._w = np.tanh(s / 2)
        self._undamping = np.exp(_DAMPING * np.arange(self._points // 2) / self._points)

        def response(process: Process) -> Complexes:
            sampled = process.sampled(dt)
            lags = evaluate(sampled.numerator, self._w) / evaluate(sampled.denominator, self._w)
            return np.asarray(lags * np.exp(-(sampled.d + 1) * s))

        self._plant = response(plant)
        self._load_path = load * response(LoadPath().beside(plant))
        self._step = -1 / np.expm1(-s)  # z/(z − 1)
        if self._stride > 1:  # cutting the frequencies off sharply would ring
            self._step *= np.cos(math.pi * harmonics / self._points) ** 2

    def iae(self, controller: Controller) -> float:
        assert controller.ti, "without an integral term the error never ends"
        on_pv, common = controller.polynomials(self._dt)
        on_setpoint, _ = controller.polynomials(self._dt, controller.wp, controller.wd)
        plant = self._plant / evaluate(common, self._w)

        # PV = (G·C_setpoint·SP + G_load·load) / (1 + G·C)
        forward = self._setpoint * plant * evaluate(on_setpoint, self._w) + self._load_path
        spectrum = self._step * forward / (1 + plant * evaluate(on_pv, self._w))
        damped = np.fft.irfft(spectrum)[: self._points // 2] / self._stride
        wrapped = self._setpoint / math.expm1(_DAMPING)  # what is left of PV's final value
        pv = damped * self._undamping - wrapped
        areas = (self._setpoint - pv) * self._stride * self._dt
        areas[0] *= (self._stride + 1) / (2 * self._stride)  # nothing lies before the step

        # The integral term alone ends at the final output, so all errors add up to Ti/Kc times
        # that. What is missing from the sum is the slow tail past the horizon.
        tail = controller.ti / controller.kc * self._final_output - areas.sum()
        return float(np.abs(areas).sum() + abs(tail))
