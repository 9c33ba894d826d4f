"""A tuning as the user states it, and the controller that it gives for a process model."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Annotated, Any

from hxsim.control import feed_forward
from hxsim.control.controller import ANTI_WINDUP, TERMS, Controller, Gains
from hxsim.control.forms import FORMS
from hxsim.control.processes import PRESETS, Process
from hxsim.control.rules import DEAD_TIME_RULES
from hxsim.inputs.errors import InputError
from hxsim.inputs.parameters import Choice, Number, Switches, Text, check_parameters, kinds

RULES = {
    **{preset: preset.capitalize() for preset in PRESETS},
    "imc": "IMC",
    **{key: rule.label for key, rule in DEAD_TIME_RULES.items()},
    "manual": "Manual",
}
RULE_TERMS = ("pi", "pid")  # P and PD are for manual tunings only
NUMBERS = ("tc", "kc", "ti", "td")  # given by the user, or else by the rule
MANUAL_ONLY = ("gain", "typed_in", "action", "ti_off", "td_off")
ORIGINS = {
    "typed": "typed",
    "fitted": "estimated from the trend",
    "recommended": "recommended for the fitted model",
    "best": "found by the search",
    "map": "picked on the tuning map",
}
SHORTEST_PERIOD = 1e-6
MAX_TUNINGS = 6


def _time(label: str, help: str, symbol: str, low: float = 1e-6) -> Number:
    return Number(label, help, symbol=symbol, unit="{time}", low=low, optional=True)


def _share(label: str, help: str, symbol: str) -> Number:
    return Number(label, help, symbol=symbol, low=0, high=1)


@dataclass(frozen=True)
class Tuning:
    """One controller to compare, in ideal form and in seconds.

    `imc` needs `tc`. `manual` needs `kc`, with `ti` and `td` if its `terms` have an I and a D.
    `terms` left out becomes "pid" if there is a `td`, and otherwise "pi".
    """

    rule: Annotated[str, Choice("Rule", "How the settings are found.", options=RULES)]
    _: KW_ONLY
    terms: Annotated[str, Choice("Terms", options=TERMS)] = ""
    tc: Annotated[
        float | None,
        _time(
            "Closed-loop time",
            "Lambda: the time constant that the loop is asked to have. Shorter is more aggressive.",
            "Tc",
        ),
    ] = None
    kc: Annotated[
        float | None,
        Number(
            "Controller gain",
            "Output change per unit of error. It needs the sign of the process's gain.",
            symbol="Kc",
            unit="{co}/{pv}",
            low=1e-12,
            either_sign=True,
            optional=True,
        ),
    ] = None
    ti: Annotated[
        float | None,
        _time(
            "Integral time",
            "Reset time: how long the integral takes to repeat the P action. Shorter is stronger.",
            "Ti",
        ),
    ] = None
    td: Annotated[
        float | None,
        _time(
            "Derivative time",
            "Rate time: how far ahead PV's slope is followed. Longer is stronger.",
            "Td",
            0,
        ),
    ] = None
    wp: Annotated[
        float, _share("P weight", "The share of a setpoint change that P answers.", "wp")
    ] = Controller.wp
    wd: Annotated[
        float, _share("D weight", "The share of a setpoint change that D answers.", "wd")
    ] = Controller.wd
    alpha: Annotated[
        float, _share("D filter", "Its time, as a share of Td. 0 is no filter.", "α")
    ] = Controller.alpha
    tf: Annotated[
        float | None,
        Number(
            "D filter time",
            "For a filter that does not follow Td. Empty uses α.",
            symbol="Tf",
            unit="s",
            low=0,
            optional=True,
        ),
    ] = None
    dt: Annotated[
        float | None,
        Number(
            "Own sample period",
            "Empty uses the common one.",
            symbol="T",
            unit="s",
            low=SHORTEST_PERIOD,
            optional=True,
        ),
    ] = None
    aw: Annotated[
        str,
        Choice(
            "Anti-windup",
            "At a limit, back-calculation pulls the integral back, hold pauses it, and clamp "
            "keeps it within the limits.",
            options=ANTI_WINDUP,
        ),
    ] = Controller.anti_windup
    zone: Annotated[
        float | None,
        Number(
            "Control zone",
            "Beyond this error the output is full on or off, and the integral starts afresh.",
            unit="{pv}",
            low=1e-9,
            optional=True,
        ),
    ] = None
    ff: Annotated[
        str,
        Choice(
            "Feed-forward",
            "Moves CO as soon as the load is measured. Dynamic also matches its lag and dead time. "
            "It does not look at PV, so the margins stay as they are.",
            options=feed_forward.KINDS,
        ),
    ] = "off"
    # What a manual tuning remembers of the faceplate that it was typed from. `gain` is the size of
    # Kc in that controller's own units, and a scenario derives Kc from it. `typed_in` names that
    # controller's form, where it is not the scenario's.
    gain: Annotated[float | None, Number("Typed gain", low=1e-30, high=1e30, optional=True)] = None
    typed_in: Annotated[
        str | None, Choice("Typed in", options={key: key for key in FORMS}, optional=True)
    ] = None
    action: Annotated[
        str | None,
        Choice("Action", options={"reverse": "reverse", "direct": "direct"}, optional=True),
    ] = None
    ti_off: Annotated[float | None, _time("Ti while switched off", "", "")] = None
    td_off: Annotated[float | None, _time("Td while switched off", "", "")] = None
    # The options that the user set to their defaults, where a maker's own default would apply.
    own: Annotated[
        tuple[str, ...],
        Switches("Set by the user", options={"wd": "wd", "alpha": "alpha"}, separator="-"),
    ] = ()
    role: Annotated[
        str | None, Choice("Role", options={"now": "Now", "proposed": "Proposed"}, optional=True)
    ] = None
    # Left out, it is a preset or rule that the user has, or numbers that they typed.
    origin: Annotated[str | None, Choice("Origin", options=ORIGINS, optional=True)] = None
    name: Annotated[str, Text("Name", longest=40)] = ""

    def __post_init__(self) -> None:
        if self.terms == "":
            object.__setattr__(self, "terms", "pi" if self.td is None else "pid")
        check_parameters(self)
        if self.rule != "manual" and self.terms not in RULE_TERMS:
            terms = TERMS[self.terms]
            raise InputError("terms", f"The rule {self.rule} gives PI or PID; {terms} is manual.")
        for key in MANUAL_ONLY:
            if self.rule != "manual" and getattr(self, key) is not None:
                raise InputError(key, f"The rule {self.rule} does not take {key}: it is manual.")
        for key in NUMBERS:
            needed = key in needs(self.rule, self.terms)
            if needed != (getattr(self, key) is not None):
                subject = f"A manual {TERMS[self.terms]}" if self.rule == "manual" else None
                verb = "needs" if needed else "does not take"
                name = kinds(Tuning)[key].name
                raise InputError(
                    key, f"{subject or f'The rule {self.rule}'} {verb} {key} ({name})."
                )


def needs(rule: str, terms: str) -> tuple[str, ...]:
    """Which of `NUMBERS` the user must give."""
    if rule == "manual":
        return ("kc", *(f"t{term}" for term in "id" if term in terms))
    return ("tc",) if rule == "imc" else ()


# A stand-in while the real tunings are not known. No preset is defined for every process.
FOR_ANY_PROCESS = Tuning("imc", tc=1e-6)


def with_rule(tuning: Tuning, rule: str, **values: Any) -> Tuning:
    """Give the tuning another rule and these values. Its old numbers go, and its options stay."""
    blank: dict[str, Any] = dict.fromkeys((*NUMBERS, *MANUAL_ONLY))
    blank["terms"] = with_integral(tuning.terms)
    return replace(tuning, rule=rule, **blank | values)


def present_among(tunings: Iterable[Tuning]) -> Tuning | None:
    """Find the tuning that the user or a record called the controller's present one."""
    return next((tuning for tuning in tunings if tuning.role == "now"), None)


def with_integral(terms: str) -> str:
    """Return the nearest terms that a rule can give: PI for P, and PID for PD."""
    return "pid" if "d" in terms else "pi"


def closed_loop_time(tuning: Tuning, model: Process) -> float | None:
    """Tc, for the tunings that have one."""
    if tuning.rule in PRESETS:
        return model.preset_tc(tuning.rule)
    return model.simc_tc(tuning.terms) if tuning.rule == "simc" else tuning.tc


def gains(tuning: Tuning, model: Process) -> Gains:
    """Raises InputError where the rule is undefined for this model."""
    if tuning.kc is not None:
        return Gains(tuning.kc, tuning.ti, tuning.td)
    if tuning.rule in DEAD_TIME_RULES:
        return model.by_rule(tuning.rule, tuning.terms)
    return model.imc(tuning.tc or model.preset_tc(tuning.rule), tuning.terms)


def controller_of(tuning: Tuning, model: Process) -> Controller:
    kc, ti, td = gains(tuning, model)
    return Controller(
        kc, ti, td, tuning.alpha, tuning.wp, tuning.wd, tuning.aw, tuning.tf, tuning.zone
    )
