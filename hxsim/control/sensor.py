"""A sensor that reports in steps."""

from typing import NamedTuple, TypeVar

from hxsim.inputs.arrays import Floats

Deviation = TypeVar("Deviation", float, Floats)


class Sensor(NamedTuple):
    resolution: float
    pv0: float

    def read(self, deviation: Deviation) -> Deviation:
        """PV − PV0 as it is reported. The steps count from 0, not from PV0."""
        steps = ((self.pv0 + deviation) / self.resolution + 0.5) // 1
        return steps * self.resolution - self.pv0
