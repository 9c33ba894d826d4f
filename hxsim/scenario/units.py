"""Numbers in the units that a scenario is shown in."""

from collections.abc import Mapping
from dataclasses import dataclass

from hxsim.control.processes import PROCESSES
from hxsim.inputs.numerals import exact, readable, rounded
from hxsim.inputs.parameters import Number, kinds
from hxsim.scenario.values import Values

_UNNAMED = {"pv": "PV", "co": "CO", "load": "load", "effect": "effect"}


@dataclass(frozen=True)
class Units:
    pv: str
    co: str
    time: str
    load: str
    effect: str  # of a load: PV's unit, or the output's where PV ramps

    @staticmethod
    def of(scenario: Values) -> "Units":
        pv, co = scenario.pv_unit, scenario.co_unit
        effect = PROCESSES[scenario.process].load_unit.format(pv=pv, co=co)
        load = scenario.load_unit or (effect if scenario.load_kp == 1 else "")
        return Units(pv, co, scenario.time_unit, load, effect)

    @property
    def seconds(self) -> float:
        """Seconds in one unit of time."""
        return 60.0 if self.time == "min" else 1.0

    def label(self, template: str) -> str:
        """Fill in a parameter's unit, such as "{pv}/{co}"."""
        units = vars(self)
        if "/" in template or "·" in template:  # then none may be blank, or hold a bare slash
            named = {key: unit or _UNNAMED[key] for key, unit in units.items()}
            units = {key: f"({unit})" if "/" in unit else unit for key, unit in named.items()}
        return template.format_map(units)

    def scale(self, template: str) -> float:
        """Return the factor that turns a number shown in this unit into the stored one."""
        if "{time}" not in template:
            return 1.0
        return 1 / self.seconds if "/{time}" in template else self.seconds

    def number(self, value: float, template: str, digits: int = 3) -> str:
        return readable(value / self.scale(template), digits)

    def quantity(self, value: float, template: str, digits: int = 3) -> str:
        return f"{self.number(value, template, digits)} {self.label(template)}".strip()

    def duration(self, seconds: float, digits: int = 3) -> str:
        return self.quantity(seconds, "{time}", digits)

    def parameter(self, key: str, value: float, digits: int = 4) -> str:
        """Write one of the scenario's numbers behind its symbol, as in "Tp 1.3 min"."""
        kind = kinds(Values)[key]
        assert isinstance(kind, Number)
        return f"{kind.short_name} {self.quantity(value, kind.unit, digits)}"

    def parameters(self, values: Mapping[str, float], digits: int = 4) -> str:
        return ", ".join(self.parameter(key, value, digits) for key, value in values.items())

    def entry(self, value: float | None, kind: Number, digits: int | None = None) -> str:
        """Write a value for its input box: in full, unless it is derived or converted."""
        if value is None:
            return ""
        scale = self.scale(kind.unit)
        digits = digits or (None if scale == 1 else 6)
        return exact(rounded(value / scale, digits) if digits else value)
