"""Ready links, each with what to look for."""

from typing import NamedTuple


class Example(NamedTuple):
    title: str
    look_for: str
    settings: str

    @property
    def query(self) -> str:
        return f"title={self.title}&{self.settings}"


EXAMPLES = [
    Example(
        "Open-loop step",
        "Nothing moves for the dead time; then PV covers 63 % in one time constant.",
        "mode=open&duration=2400",
    ),
    Example(
        "Three tunings",
        "Each preset asks for a loop ten times slower than the one before.",
        "duration=18000&c=aggressive&c=moderate&c=conservative",
    ),
    Example(
        "Slow sampling",
        "The same tuning overshoots more the less often it looks.",
        "duration=2700&c=aggressive&c=aggressive,dt:30&c=aggressive,dt:60",
    ),
    Example(
        "Windup",
        "Without anti-windup, CO stays at its limit for minutes after the setpoint returns.",
        "sp=300:100,1530:138.4&c=aggressive&c=aggressive,aw:off",
    ),
    Example(
        "A fouled exchanger",
        "With more gain and twice the dead time, aggressive goes unstable and moderate copes.",
        "plant_kp=-0.7995&plant_theta=96",
    ),
    Example(
        "Load and noise",
        "Aggressive recovers sooner, and pays for it with a restless valve.",
        "sp=&load=600:2&noise=0.05",
    ),
]
