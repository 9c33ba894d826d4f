"""One declaration per controller form. docs/controllers.md says where each was checked."""

from dataclasses import replace
from functools import partial

from hxsim.control.forms import lines
from hxsim.control.forms.form import Form, Period

_BY_SIGN = "a positive gain, or reverse action", "a negative gain, or direct action"
_BY_SIGNS = "positive gains", "negative gains"
_LIBRARY: dict[str, float | str] = {"alpha": 0.0, "wp": 1.0, "wd": 0.0, "aw": "clamp"}

_LOGIX_PID = Form(
    label="Rockwell Logix PID, independent",
    names=("Kp", "Ki", "Kd"),
    equation="CV = Kp·E + Ki·∫E dt + Kd·dE/dt, with E in % of span and t in seconds",
    directions=("control action E = SP − PV", "control action E = PV − SP"),
    structure="parallel",
    sign="switch",
    error_in_percent=True,
    full_output=100,
    own_options=_LIBRARY | {"aw": "hold"},
    switches={"PID equation": "Independent", "Derivative of": "PV"},
    not_modelled="derivative smoothing and the deadband",
    assumed="that the instruction scales its error by the PV span",
)
_LOGIX_PIDE = replace(
    _LOGIX_PID,
    label="Rockwell Logix PIDE, independent",
    names=("PGain", "IGain", "DGain"),
    equation="CV = PGain·E + IGain·∫E dt + DGain·dE/dt, with E in % of span and t in minutes",
    directions=("ControlAction cleared", "ControlAction set"),
    seconds=60,
    own_options=_LIBRARY | {"aw": "jacket"},  # as a velocity form acts at a limit
    switches={"DependIndepend": "cleared"},
    not_modelled="derivative smoothing, the deadband and the output's rate limit",
    assumed="",
)
_ARDUINO = Form(
    label="Arduino PID_v1",
    names=("Kp", "Ki", "Kd"),
    equation="Output = Kp·e + Ki·∫e dt − Kd·dPV/dt, with e = SP − PV if DIRECT; REVERSE "
    "negates all three gains",
    directions=(
        "DIRECT, which most makers call reverse action",
        "REVERSE, which most makers call direct action",
    ),
    structure="parallel",
    sign="switch",
    own_options=_LIBRARY,
    period=Period(tick=1e-3, longest=32.767),  # an int on AVR
    not_modelled="whole-number outputs, and the option P_ON_M",
    assumed="that Output is in CO's units, with the limits shown",
    lines=lines.arduino,
)
_MARLIN = Form(
    label="Marlin, hot end",
    names=("Kp", "Ki", "Kd"),
    equation="power = (Kp·e + Ki·∫e dt − Kd·dPV/dt) / 255, with e = SP − PV in °C. Beyond "
    "PID_FUNCTIONAL_RANGE the heater is full on or off, and the integral starts afresh",
    directions=("heating", "not possible"),
    structure="parallel",
    sign="heater",
    full_output=255,
    in_celsius=True,
    own_options={"wp": 1.0, "wd": 0.0, "aw": "clamp"},
    settable={"zone": "PID_FUNCTIONAL_RANGE"},
    filter_time=lambda dt: 19 * dt,  # PID_K1 = Tf/(Tf + T) = 0.95
    zone=lines.MARLIN_ZONE,
    period=Period(0.16, is_fixed=True),
    not_modelled="the heater's switching, and a PID_MAX under 255",
    assumed="a PID_K1 of 0.95",
    lines=partial(lines.marlin, "M301"),
)

FORMS = {
    "standard": Form(
        label="Standard (ISA, ideal)",
        names=("Controller gain Kc", "Integral time Ti", "Derivative time Td"),
        equation="CO = Kc·(e + (1/Ti)·∫e dt + Td·de/dt), with e = SP − PV",
        directions=_BY_SIGN,
        is_generic=True,
    ),
    "series": Form(
        label="Series (interacting)",
        names=("Series gain Kc", "Series Ti", "Series Td"),
        equation="CO = Kc·(1 + 1/(Ti·s))·(1 + Td·s)·e, with e = SP − PV",
        directions=_BY_SIGN,
        structure="series",
        is_generic=True,
        not_modelled="a series controller's own filter and setpoint path. The conversion is exact "
        "for the answer to PV, without a filter",
    ),
    "parallel": Form(
        label="Parallel (Kp, Ki, Kd)",
        names=("Gain Kp", "Integral gain Ki", "Derivative gain Kd"),
        equation="CO = Kp·e + Ki·∫e dt + Kd·de/dt, with e = SP − PV. This Kp is the controller's",
        directions=("positive gains, or reverse action", "negative gains, or direct action"),
        structure="parallel",
        is_generic=True,
    ),
    "band": Form(
        label="Proportional band",
        names=("Band PB", "Integral time Ti", "Derivative time Td"),
        equation="CO in % = (100/PB)·(e + (1/Ti)·∫e dt + Td·de/dt), with e in the band's unit",
        directions=("reverse action: CO falls as PV rises", "direct action: CO rises as PV rises"),
        sign="switch",
        error_in_percent=True,
        full_output=100,
        as_band=True,
        is_generic=True,
    ),
    "logix-pid": _LOGIX_PID,
    "logix-pid-dependent": replace(
        _LOGIX_PID,
        label="Rockwell Logix PID, dependent",
        names=("Kc", "Ti", "Td"),
        equation="CV = Kc·(E + (1/Ti)·∫E dt + Td·dE/dt), with E in % of span and t in minutes",
        structure="ideal",
        seconds=60,
        switches={"PID equation": "Dependent", "Derivative of": "PV"},
    ),
    "logix-pide": _LOGIX_PIDE,
    "logix-pide-dependent": replace(
        _LOGIX_PIDE,
        label="Rockwell Logix PIDE, dependent",
        equation="CV = PGain·(E + (1/IGain)·∫E dt + DGain·dE/dt), with E in % of span and t in "
        "minutes",
        structure="ideal",
        switches={"DependIndepend": "set"},
    ),
    "pid-compact": Form(
        label="Siemens PID_Compact",
        names=("Gain", "Ti", "Td"),
        equation="y = Gain·((b·w − x) + (w − x)/(Ti·s) + (c·w − x)·Td·s/(a·Td·s + 1)), with w the "
        "setpoint, x PV, and a, b, c the TdFiltRatio, PWeighting and DWeighting",
        directions=("InvertControl off", "InvertControl on"),
        sign="switch",
        full_output=100,
        own_options={"alpha": 0.2, "wp": 1.0, "wd": 1.0},
        settable={"wp": "PWeighting", "wd": "DWeighting", "alpha": "TdFiltRatio"},
        not_modelled="its own anti-windup and pulse-width output",
        assumed="that it does not scale its error by a span",
    ),
    "arduino": _ARDUINO,
    "quickpid": replace(
        _ARDUINO,
        label="Arduino QuickPID",
        equation="Output = Kp·e + Ki·∫e dt − Kd·dPV/dt, with e = SP − PV if direct; reverse "
        "negates all three gains",
        directions=(
            "Action::direct, which most makers call reverse action",
            "Action::reverse, which most makers call direct action",
        ),
        period=Period(tick=1e-6, longest=4294),
        not_modelled="whole-number outputs, and its default anti-windup, which the lines replace",
        lines=lines.quickpid,
    ),
    "simple-pid": Form(
        label="simple-pid (Python)",
        names=("Kp", "Ki", "Kd"),
        equation="output = Kp·e + Ki·∫e dt − Kd·dPV/dt, with e = SP − PV",
        directions=_BY_SIGNS,
        structure="parallel",
        own_options=_LIBRARY,
        not_modelled="uneven times between calls",
        lines=lines.simple_pid,
    ),
    "matlab": Form(
        label="MATLAB pid",
        names=("Kp", "Ki", "Kd"),
        equation="C = Kp + Ki/s + Kd·s/(Tf·s + 1), acting on e = SP − PV",
        directions=_BY_SIGNS,
        structure="parallel",
        own_options={"wp": 1.0, "wd": 1.0, "aw": "off"},
        settable={"tf": "Tf"},
        not_modelled="Simulink's own anti-windup. A pid object has no output limits: those "
        "simulated are the valve's",
        lines=lines.matlab,
    ),
    "wpilib": Form(
        label="WPILib PIDController",
        names=("kP", "kI", "kD"),
        equation="output = kP·e + kI·∫e dt + kD·de/dt, with e = SP − PV",
        directions=("positive gains", "negative gains, entered without signs and subtracted"),
        structure="parallel",
        own_options=_LIBRARY | {"wd": 1.0},
        period=Period(0.02),
        not_modelled="IZone and a continuous input",
        lines=lines.wpilib,
    ),
    "klipper": Form(
        label="Klipper",
        names=("pid_Kp", "pid_Ki", "pid_Kd"),
        equation="power = (pid_Kp·e + pid_Ki·∫e dt − pid_Kd·dPV/dt) / 255, with e = SP − PV in "
        "°C. A temperature_fan runs at full speed less that",
        directions=("heating", "cooling, as a temperature_fan"),
        structure="parallel",
        sign="switch",
        full_output=255,
        in_celsius=True,
        own_options={"wp": 1.0, "wd": 0.0, "aw": "hold"},
        filter_time=lambda dt: max(1 - dt, 0),  # Tf + T = smooth_time
        period=Period(0.3, is_fixed=True),
        not_modelled="an integral that starts from 0, the heater's switching, and a fan's "
        "min_speed",
        assumed="a smooth_time of 1 s",
        lines=lines.klipper,
    ),
    "marlin": _MARLIN,
    "marlin-bed": replace(_MARLIN, label="Marlin, bed", lines=partial(lines.marlin, "M304")),
    "esphome": Form(
        label="ESPHome PID climate",
        names=("kp", "ki", "kd"),
        equation="output = kp·e + ki·∫e dt − kd·dPV/dt, with e = SP − PV in °C. From 0 to 1 it "
        "heats, and from 0 to −1 it cools",
        directions=("heat_output", "cool_output"),
        structure="parallel",
        sign="switch",
        full_output=1,
        in_celsius=True,
        own_options=_LIBRARY,
        period=Period(60, tick=1e-3),
        not_modelled="the deadband, averaging, and an integral that starts from 0",
        assumed="an output span that is the heater's or the cooler's alone",
        lines=lines.esphome,
    ),
    "openplc": Form(
        label="OpenPLC PID, runtime v3",
        names=("KP", "TR", "TD"),
        equation="XOUT = KP·(ERROR + (1/TR)·∫ERROR dt + TD·dERROR/dt), with ERROR = PV − SP",
        directions=("a negative KP", "a positive KP"),
        sign="opposite",
        needs_integral=True,
        own_options={"alpha": 0.0, "wp": 1.0, "wd": 1.0, "aw": "off"},
        not_modelled="its derivative's averaging over four samples. The block has no output "
        "limits: those simulated are the valve's",
        assumed="TR and TD in seconds, as in runtime v3. The current editor's block takes them "
        "in ms",
    ),
}
