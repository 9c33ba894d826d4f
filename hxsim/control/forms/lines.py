"""The lines to paste into a controller that is set up in a file or in code."""

from typing import NamedTuple

import numpy as np

from hxsim.inputs.numerals import rounded

MARLIN_ZONE = 10.0  # its usual PID_FUNCTIONAL_RANGE
_DIGITS = 6


class Setup(NamedTuple):
    """All that the lines can state. The output's values are in CO's units, and times in seconds."""

    p: float
    i: float
    d: float
    lowers_pv: bool  # more output does
    period: float
    filter_time: float
    zone: float | None  # in °C
    setpoint: float
    co0: float
    co_min: float
    co_max: float
    co_span: float

    def share(self, co: float) -> float:
        """Of the span, which starts at 0 unless the limits reach past it, as 4 to 20 mA do."""
        return (co - max(self.co_max - self.co_span, 0)) / self.co_span


def _text(*values: float, digits: int = _DIGITS) -> str:
    """Without exponents: in G-code an E starts another parameter."""
    numbers = (rounded(value, digits) + 0.0 for value in values)
    return ", ".join(np.format_float_positional(number, trim="-") for number in numbers)


def _exact(*values: float) -> str:
    return _text(*values, digits=12)


def arduino(setup: Setup) -> str:
    direction = "REVERSE" if setup.lowers_pv else "DIRECT"
    return f"""\
PID pid(&input, &output, &setpoint, {_text(setup.p, setup.i, setup.d)}, {direction});
// in setup():
pid.SetSampleTime({round(1e3 * setup.period)});
pid.SetOutputLimits({_exact(setup.co_min, setup.co_max)});
output = {_exact(setup.co0)};
pid.SetMode(AUTOMATIC);"""


def quickpid(setup: Setup) -> str:
    return f"""\
QuickPID pid(&input, &output, &setpoint);
// in setup():
pid.SetTunings({_text(setup.p, setup.i, setup.d)});
pid.SetControllerDirection(QuickPID::Action::{"reverse" if setup.lowers_pv else "direct"});
pid.SetAntiWindupMode(QuickPID::iAwMode::iAwClamp);
pid.SetSampleTimeUs({round(1e6 * setup.period)});
pid.SetOutputLimits({_exact(setup.co_min, setup.co_max)});
output = {_exact(setup.co0)};
pid.SetMode(QuickPID::Control::automatic);"""


def simple_pid(setup: Setup) -> str:
    return f"""\
from simple_pid import PID

pid = PID({_text(setup.p, setup.i, setup.d)}, setpoint={_exact(setup.setpoint)},
          sample_time={_exact(setup.period)}, starting_output={_exact(setup.co0)},
          output_limits=({_exact(setup.co_min, setup.co_max)}))"""


def matlab(setup: Setup) -> str:
    return f"""\
C = pid({_text(setup.p, setup.i, setup.d, setup.filter_time)});
% as it was simulated:
Cd = pid(C.Kp, C.Ki, C.Kd, C.Tf, {_exact(setup.period)}, ...
    'IFormula', 'BackwardEuler', 'DFormula', 'BackwardEuler');"""


def wpilib(setup: Setup) -> str:
    """It refuses negative gains, starts its integral at 0, and keeps that within ±1 unless told."""
    sign = -1 if setup.lowers_pv else 1
    reach = sorted(sign * (limit - setup.co0) for limit in (setup.co_min, setup.co_max))
    gains = _text(abs(setup.p), abs(setup.i), abs(setup.d))
    output = f"{_exact(setup.co0)} {'-' if setup.lowers_pv else '+'} pid.calculate(pv, setpoint)"
    return f"""\
PIDController pid = new PIDController({gains}, {_exact(setup.period)});
pid.setIntegratorRange({_exact(*reach)});
// once in each period:
output = MathUtil.clamp({output}, {_exact(setup.co_min, setup.co_max)});"""


def klipper(setup: Setup) -> str:
    lines = ["control: pid"]
    lines += [f"pid_K{term}: {_text(getattr(setup, term))}" for term in "pid"]
    if setup.lowers_pv:  # a fan smooths its derivative over 2 s unless told
        lines.append("pid_deriv_time: 1")
    if (most := setup.share(setup.co_max)) < 1:
        lines.append(f"{'max_speed' if setup.lowers_pv else 'max_power'}: {_text(most)}")
    return "\n".join(lines)


def marlin(command: str, setup: Setup) -> str:
    lines = [f"{command} P{_text(setup.p)} I{_text(setup.i)} D{_text(setup.d)}", "M500 ; save"]
    if setup.zone and setup.zone != MARLIN_ZONE:
        lines.insert(0, f"; only for firmware built with PID_FUNCTIONAL_RANGE {_text(setup.zone)}")
    return "\n".join(lines)


def esphome(setup: Setup) -> str:
    sign = -1 if setup.lowers_pv else 1
    floor, ceiling = sorted(sign * setup.share(limit) for limit in (setup.co_min, setup.co_max))
    return f"""\
# in the sensor:
update_interval: {_exact(setup.period)}s
# in the climate:
{"cool_output" if setup.lowers_pv else "heat_output"}: my_output
control_parameters:
  kp: {_text(setup.p)}
  ki: {_text(setup.i)}
  kd: {_text(setup.d)}
  min_integral: {_text(floor)}
  max_integral: {_text(ceiling)}"""
