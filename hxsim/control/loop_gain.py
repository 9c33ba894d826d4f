"""L(z) = C(z)·G(z), the gain around the sampled loop, with the exact delay and without limits.

Frequencies ω are in radians per sample, from 0 to π. Apart from the delay's z^−(d+1), L is a ratio
of quadratics in w = (z − 1)/(z + 1), which is j·tan(ω/2) on the unit circle.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from hxsim.control.controller import Controller
from hxsim.control.sampling import SampledProcess
from hxsim.inputs.arrays import Floats

Complexes = NDArray[np.complex128]

_BELOW_CORNERS = 1e-3  # there, L has long been a constant or a pure integrator
_HIGHEST_TANGENT = 1e3


def evaluate(polynomial: Floats, w: Complexes) -> Complexes:
    """A polynomial of the first or second degree, given in rising powers."""
    constant, linear, square = (*polynomial.tolist(), 0.0)[:3]
    return np.asarray(constant + w * (linear + w * square))


class LoopGain:
    def __init__(self, plant: SampledProcess, controller: Controller) -> None:
        self.plant = plant
        controller_numerator, controller_denominator = controller.polynomials(plant.dt)
        plant_sign, controller_sign = np.sign(plant.numerator[0]), np.sign(controller.kc)
        self.has_wrong_sign = bool(plant_sign != controller_sign)
        self._numerators = plant_sign * plant.numerator, controller_sign * controller_numerator
        self._denominators = plant.denominator, controller_denominator
        self._integrates = bool(controller.ti or plant.denominator[0] == 0)

    def response(self, omega: Floats) -> tuple[Floats, Floats]:
        """|L|, and its phase in radians, unwrapped.

        A quadratic's imaginary part keeps its sign along w = j·tan(ω/2), so its angle never jumps.
        The phases can then simply be added, at any one frequency and for any length of delay.
        """
        w = 1j * np.tan(omega / 2)
        size = np.ones(len(omega))
        phase = -(self.plant.d + 1) * omega - math.pi * self.has_wrong_sign
        for numerator, denominator in zip(self._numerators, self._denominators, strict=True):
            above, below = evaluate(numerator, w), evaluate(denominator, w)
            size *= np.abs(above) / np.abs(below)
            phase += np.angle(above) - np.angle(below)
        return size, phase

    def frequencies(self, per_decade: int) -> Floats:
        """Rising to π, and close enough to follow all of L but the delay's turning."""
        lowest = self._lowest_tangent()
        decades = math.log10(_HIGHEST_TANGENT / lowest)
        tangents = [lowest * 10 ** np.linspace(0, decades, math.ceil(per_decade * decades))]
        step = math.log(10) / per_decade
        for centre, damping in self._resonances():
            # As fine as the peak is narrow, and widening to the spacing of the rest.
            reach = math.asinh(1 / damping)
            offsets = damping * np.sinh(np.arange(-reach, reach, step))
            tangents.append(centre * np.exp(offsets))
        return np.unique(np.append(2 * np.arctan(np.concatenate(tangents)), math.pi))

    def _lowest_tangent(self) -> float:
        """Below every corner, and where an integrating loop's |L| is far above 1."""
        corners = [1 / (self.plant.d + 1)]
        for polynomial in (*self._numerators, *self._denominators):
            constant, linear, square = (*np.abs(polynomial).tolist(), 0.0)[:3]
            ratios = ((constant, linear, 1), (linear, square, 1), (constant, square, 0.5))
            corners += [(low / high) ** power for low, high, power in ratios if low and high]
        lowest = _BELOW_CORNERS * min(corners)
        if self._integrates:
            size, _ = self.response(np.array([2 * lowest]))
            lowest *= min(_BELOW_CORNERS * size.item(), 1)
        return lowest

    def _resonances(self) -> Iterator[tuple[float, float]]:
        """tan(ω/2) and the damping of each pair of complex poles or zeros."""
        for polynomial in (*self._numerators, *self._denominators):
            constant, linear, square = (*polynomial.tolist(), 0.0)[:3]
            if linear**2 < 2 * constant * square:
                damping = abs(linear) / (2 * math.sqrt(constant * square))
                yield math.sqrt(constant / square), max(damping, 1e-6)
