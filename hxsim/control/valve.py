"""A valve with a dead band and a slip jump, after Kano's two-parameter model."""

from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass(slots=True)
class Valve:
    """In CO's units. `band` is how far CO must reverse before the valve moves, and `slip` the
    jump that it then makes. Without a slip it is plain backlash.
    """

    band: float
    slip: float
    position: float
    _direction: int = field(default=0, init=False)  # in which it slides; 0 while it is stuck
    _last_co: float = field(default=0.0, init=False)

    def follow(self, co: float) -> float:
        """Its position after one more sample of CO."""
        if self._direction * (co - self._last_co) <= 0:  # CO stops or turns, so it sticks
            pull = co - self.position
            is_free = abs(pull) > (self.band + self.slip) / 2
            self._direction = (1 if pull > 0 else -1) if is_free else 0
        if self._direction:
            self.position = co - self._direction * (self.band - self.slip) / 2
        self._last_co = co
        return self.position

    def positions(self, outputs: Iterable[float]) -> list[float]:
        if self.slip:
            return [self.follow(co) for co in outputs]
        # Backlash alone is only pushed along by either edge of its band. A fit asks for it
        # hundreds of times, and this takes a fifth as long.
        half, position, found = self.band / 2, self.position, []
        for co in outputs:
            if co - position > half:
                position = co - half
            elif position - co > half:
                position = co + half
            found.append(position)
        self.position = position
        return found
