"""Real controllers, each set up from the very text that hxsim shows. Nothing here uses hxsim.

Each law is written from its maker's source or manual, as listed in docs/controllers.md, and works
in that controller's own units. A function here takes the text and the loop's wiring, and gives
the sample period and a step from SP and PV to the output, in the loop's own units.
"""

import re
from typing import NamedTuple

import control
import numpy as np


class Wiring(NamedTuple):
    """What the controller has from the plant, and not from hxsim."""

    pv0: float
    co0: float
    co_min: float
    co_max: float
    co_span: float
    in_fahrenheit: bool

    def celsius(self, pv):
        return (pv - 32) / 1.8 if self.in_fahrenheit else pv


def clamp(value, low, high):
    return min(max(value, low), high)


def numbers(pattern, text):
    return [float(each) for each in re.search(pattern, text)[1].split(",")]


def value(text):
    return float(text.split()[0].replace("−", "-"))


def seconds(text):
    return value(text) * (60 if "min" in text else 1)


# From the lines to paste


def _beauregard(kp, ki, kd, period, limits, output, sign, wiring):
    """PID_v1, which QuickPID follows with iAwClamp."""
    total, last = clamp(output, *limits), wiring.pv0

    def step(sp, pv):
        nonlocal total, last
        error, change, last = sign * (sp - pv), sign * (pv - last), pv
        total = clamp(total + ki * period * error, *limits)
        return clamp(kp * error + total - kd / period * change, *limits)

    return period, step


def arduino(text, wiring):
    gains = numbers(r"&setpoint, (.*), [A-Z]+\)", text)
    milliseconds = int(re.search(r"SetSampleTime\((.*)\)", text)[1])
    assert 1 <= milliseconds <= 32767
    limits, (output,) = numbers(r"SetOutputLimits\((.*)\)", text), numbers(r"output = (.*);", text)
    sign = {"DIRECT": 1, "REVERSE": -1}[re.search(r"([A-Z]+)\);", text)[1]]
    return _beauregard(*gains, milliseconds / 1e3, limits, output, sign, wiring)


def quickpid(text, wiring):
    assert "iAwMode::iAwClamp" in text
    period = int(re.search(r"SetSampleTimeUs\((.*)\)", text)[1]) / 1e6
    limits, (output,) = numbers(r"SetOutputLimits\((.*)\)", text), numbers(r"output = (.*);", text)
    sign = {"direct": 1, "reverse": -1}[re.search(r"Action::(\w+)", text)[1]]
    return _beauregard(*numbers(r"SetTunings\((.*)\)", text), period, limits, output, sign, wiring)


def simple_pid(text, wiring):
    """The library itself."""
    program = {}
    exec(text, program)
    pid = program["pid"]

    def step(sp, pv):
        pid.setpoint = sp
        return pid(pv, dt=pid.sample_time)

    return pid.sample_time, step


def matlab(text, wiring):
    """Kp + Ki·IF + Kd/(Tf + DF), where backward Euler makes both formulas Ts·z/(z − 1)."""
    kp, ki, kd, tf = numbers(r"C = pid\((.*)\)", text)
    (period,) = numbers(r"C\.Tf, ([\d.]+)", text)
    assert text.count("BackwardEuler") == 2
    formula = control.tf([period, 0], [1, -1], period)
    law = control.ss(kp + ki * formula + kd / (tf + formula))
    state = np.zeros((law.nstates, 1))

    def step(sp, pv):
        nonlocal state
        output, state = law.C @ state + law.D * (sp - pv), law.A @ state + law.B * (sp - pv)
        return wiring.co0 + output.item()

    return period, step


def wpilib(text, wiring):
    kp, ki, kd, period = numbers(r"new PIDController\((.*)\)", text)
    assert min(kp, ki, kd) >= 0, "the constructor throws"
    low, high = numbers(r"setIntegratorRange\((.*)\)", text)
    bias, sign = re.search(r"clamp\((\S+) ([+-]) pid.calculate", text).groups()
    limits = numbers(r"setpoint\), (.*)\);", text)
    total = last = 0.0

    def step(sp, pv):
        nonlocal total, last
        error = sp - pv
        total, slope, last = clamp(total + error * period, low / ki, high / ki), error - last, error
        calculated = kp * error + ki * total + kd * slope / period
        return clamp(float(bias) + int(f"{sign}1") * calculated, *limits)

    return period, step


def klipper(text, wiring):
    """heaters.py, or with pid_deriv_time temperature_fan.py, whose default for that is 2 s."""
    config = dict(line.split(": ") for line in text.splitlines())
    kp, ki, kd = (float(config[f"pid_K{term}"]) / 255 for term in "pid")
    is_fan, period = "pid_deriv_time" in config, 0.3
    smooth_time = float(config.get("pid_deriv_time", 1))
    most = float(config.get("max_speed" if is_fan else "max_power", 1))
    rest = wiring.co0 / wiring.co_span
    integral, last, slope = (most - rest if is_fan else rest) / ki, wiring.celsius(wiring.pv0), 0.0

    def step(sp, pv):
        nonlocal integral, last, slope
        error, temperature = wiring.celsius(sp) - wiring.celsius(pv), wiring.celsius(pv)
        slope, last = (
            (slope * (smooth_time - period) + temperature - last) / smooth_time,
            temperature,
        )
        summed = clamp(integral + error * period, 0, most / ki)
        wanted = kp * error + ki * summed - kd * slope
        power = clamp(wanted, 0, most)
        integral = summed if power == wanted else integral
        return wiring.co_span * (most - power if is_fan else power)

    return period, step


def marlin(text, wiring, command="M301"):
    """temperature.h. The gains are scaled by PID_dT as they are stored."""
    kp, ki, kd = map(float, re.search(rf"^{command} P(\S+) I(\S+) D(\S+)", text, re.M).groups())
    zone = float((re.search(r"PID_FUNCTIONAL_RANGE (\S+)", text) or [0, 10])[1])
    period, integral, derivative, last = 0.16, 0.0, 0.0, wiring.celsius(wiring.pv0)
    ki, kd = ki * period, kd / period

    def step(sp, pv):
        nonlocal integral, derivative, last
        error, temperature = wiring.celsius(sp) - wiring.celsius(pv), wiring.celsius(pv)
        if abs(error) > zone:
            integral, derivative, power = 0.0, 0.0, 255 * (error > 0)
        else:
            integral = clamp(integral + error, 0, 255 / ki)
            derivative += 0.05 * (kd * (last - temperature) - derivative)
            power = clamp(kp * error + ki * integral + derivative, 0, 255)
        last = temperature
        return power / 255 * wiring.co_span

    return period, step


def esphome(text, wiring):
    config = dict(re.findall(r"^ *(\w+): (\S+)", text, re.M))
    kp, ki, kd = (float(config[name]) for name in ("kp", "ki", "kd"))
    period = float(config.get("update_interval", "60s").removesuffix("s"))
    floor, ceiling = float(config.get("min_integral", -1)), float(config.get("max_integral", 1))
    sign = -1 if "cool_output" in config else 1
    integral, last = sign * wiring.co0 / wiring.co_span, wiring.celsius(wiring.pv0)

    def step(sp, pv):
        nonlocal integral, last
        error, temperature = wiring.celsius(sp) - wiring.celsius(pv), wiring.celsius(pv)
        integral = clamp(integral + ki * error * period, floor, ceiling)
        output, last = kp * error + integral - kd * (temperature - last) / period, temperature
        return clamp(sign * output, 0, 1) * wiring.co_span

    return period, step


# From the sheet's rows, by their names


def _in_percent(rows, wiring, is_direct):
    """The error and the output of a controller that works in % of the spans on the sheet."""
    per_pv = 100 / value(rows["PV span"]) * (-1 if is_direct else 1)
    per_co = 100 / value(rows["Output span"])
    return per_pv, per_co, [per_co * co for co in (wiring.co0, wiring.co_min, wiring.co_max)]


def _independent(rows, names, is_dependent, unit):
    """Gains per second, from those per `unit` seconds or from times in minutes."""
    p, i, d = (value(rows[name]) for name in names)
    return (p, p / (60 * i), p * 60 * d) if is_dependent else (p, i / unit, d * unit)


def logix_pide(rows, wiring):
    """1756-RM006: the velocity form, with P on the error and D on PV."""
    is_dependent = rows["DependIndepend"] == "set"
    kp, ki, kd = _independent(rows, ("PGain", "IGain", "DGain"), is_dependent, unit=60)
    per_pv, per_co, (cv, *limits) = _in_percent(rows, wiring, "set" in rows["Direction"])
    period, last_error, pvs = seconds(rows["Sample period"]), 0.0, [per_pv * wiring.pv0] * 2

    def step(sp, pv):
        nonlocal cv, last_error
        error = per_pv * (sp - pv)
        pvs.append(per_pv * pv)
        bend = pvs[-1] - 2 * pvs[-2] + pvs[-3]
        cv += kp * (error - last_error) + ki * error * period - kd * bend / period
        cv, last_error = clamp(cv, *limits), error
        return cv / per_co

    return period, step


def logix_pid(rows, wiring):
    """1756-RM003: the position form, whose integral stops at a limit."""
    is_dependent = rows["PID equation"] == "Dependent"
    names = ("Kc", "Ti", "Td") if is_dependent else ("Kp", "Ki", "Kd")
    kp, ki, kd = _independent(rows, names, is_dependent, unit=1)
    per_pv, per_co, (total, low, high) = _in_percent(rows, wiring, "PV − SP" in rows["Direction"])
    period, last = seconds(rows["Sample period"]), wiring.pv0
    assert rows["Derivative of"] == "PV"

    def step(sp, pv):
        nonlocal total, last
        error = per_pv * (sp - pv)
        rest, last = kp * error - kd * per_pv * (pv - last) / period, pv
        wanted = rest + total + ki * error * period
        if not (wanted > high and error > 0) and not (wanted < low and error < 0):
            total += ki * error * period
        return clamp(rest + total, low, high) / per_co

    return period, step


def _textbook(rows, wiring, gain, ti, td, *, a=0.1, b=1.0, c=0.0):
    """gain·(b·w − x + (w − x)/(Ti·s) + (c·w − x)·Td·s/(a·Td·s + 1)), by backward differences."""
    period, total, derivative, last = seconds(rows["Sample period"]), 0.0, 0.0, 0.0

    def step(sp, pv):
        nonlocal total, derivative, last
        w, x = sp - wiring.pv0, pv - wiring.pv0
        total += (w - x) * period / ti
        derivative = (a * td * derivative + td * (c * w - x - last)) / (a * td + period)
        last = c * w - x
        return wiring.co0 + gain * (b * w - x + total + derivative)

    return period, step


def pid_compact(rows, wiring):
    sign = -1 if rows["Direction"] == "InvertControl on" else 1
    gain = sign * value(rows["Gain"]) * wiring.co_span / 100  # its output is in %
    a, b, c = (value(rows[name]) for name in ("TdFiltRatio", "PWeighting", "DWeighting"))
    return _textbook(rows, wiring, gain, seconds(rows["Ti"]), seconds(rows["Td"]), a=a, b=b, c=c)


def openplc(rows, wiring):
    """Its error is PV − SP. The averaging of its derivative is left out, as the page says."""
    times = value(rows["TR"]), value(rows["TD"])
    return _textbook(rows, wiring, -value(rows["KP"]), *times, a=0, c=1)


def standard(rows, wiring):
    times = seconds(rows["Integral time Ti"]), seconds(rows["Derivative time Td"])
    return _textbook(rows, wiring, value(rows["Controller gain Kc"]), *times)


def series(rows, wiring):
    ti, td = seconds(rows["Series Ti"]), seconds(rows["Series Td"])
    gain = value(rows["Series gain Kc"]) * (
        1 + td / ti
    )  # (1 + 1/(Ti·s))·(1 + Td·s), multiplied out
    return _textbook(rows, wiring, gain, ti + td, ti * td / (ti + td))


def parallel(rows, wiring):
    kp, ki, kd = (value(rows[n]) for n in ("Gain Kp", "Integral gain Ki", "Derivative gain Kd"))
    return _textbook(rows, wiring, kp, kp / ki, kd / kp)


def band(rows, wiring):
    per_pv, per_co, _ = _in_percent(rows, wiring, "direct action" in rows["Direction"])
    times = seconds(rows["Integral time Ti"]), seconds(rows["Derivative time Td"])
    return _textbook(rows, wiring, 100 / value(rows["Band PB"]) * per_pv / per_co, *times)


PASTED = {
    "arduino": arduino,
    "quickpid": quickpid,
    "simple-pid": simple_pid,
    "matlab": matlab,
    "wpilib": wpilib,
    "klipper": klipper,
    "marlin": marlin,
    "marlin-bed": lambda text, wiring: marlin(text, wiring, "M304"),
    "esphome": esphome,
}
TYPED = {
    "standard": standard,
    "series": series,
    "parallel": parallel,
    "band": band,
    "logix-pid": logix_pid,
    "logix-pid-dependent": logix_pid,
    "logix-pide": logix_pide,
    "logix-pide-dependent": logix_pide,
    "pid-compact": pid_compact,
    "openplc": openplc,
}
