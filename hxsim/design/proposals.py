"""Tunings that are tried before they are offered: across the fit's doubt, and with their zone."""

import math
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from hxsim.control.processes import PRESETS
from hxsim.control.tuning import Tuning, closed_loop_time, gains, with_rule
from hxsim.design.run_defaults import aggressive_tc, with_suited_run
from hxsim.inputs.numerals import rounded
from hxsim.inputs.parameters import LARGEST
from hxsim.scenario.parts import model_of
from hxsim.scenario.scenario import Scenario
from hxsim.simulation.limit_cycles import failure_of
from hxsim.simulation.loop import Loop
from hxsim.simulation.verdict import is_dependable, worst_ms
from hxsim.vendor.algorithm import as_simulated, simulated_period

_SLOWER = 1.2  # from one Tc that is tried to the next
_GENTLER = 4  # the second proposal's Tc over the first's, where no preset is near that
_BOLD_MS = 3.0  # marginal, but better than never arriving
_NARROWER = 0.9  # a tuning must also pass through this share of its zone, as no model is exact
# In the order of their Ms: Kc·Kp·δ/τ, of which SIMC has 0.5; then Ti and Td, in units of δ.
_BRISK = [
    (0.3, 3, 0.3),
    (0.4, 3, 0.3),
    (0.5, 3, 0.3),
    (0.5, 2, 0.6),
    (0.6, 1.5, 0.6),
    (0.7, 3, 0.3),
    (0.7, 2, 0.3),
    (0.8, 3, 0.3),
]


def with_proposals(scenario: Scenario, run_keys: Collection[str]) -> Scenario:
    """With only the proposed tunings, and with these of `RUN_KEYS` chosen to show them."""
    scenario = with_suited_run(scenario, run_keys)  # for the sample period, on which they depend
    tunings = tuple(replace(each, origin="recommended") for each in _proposed(scenario))
    return with_suited_run(replace(scenario, tunings=tunings), run_keys)


def _proposed(scenario: Scenario) -> tuple[Tuning, ...]:
    """A fast tuning and a gentle one: aggressive and moderate, wherever those hold."""
    model = model_of(scenario)
    first = (
        Tuning("aggressive") if model.aggressive_tc else Tuning("imc", tc=aggressive_tc(scenario))
    )
    fast = slowed(scenario, first)
    tc = closed_loop_time(fast, model) or aggressive_tc(scenario)
    presets = [key for key in PRESETS if model.aggressive_tc and 2 < model.preset_tc(key) / tc < 11]
    gentle = _by_rule(fast, presets[0]) if presets else _with_tc(fast, _GENTLER * tc)
    pair = fast, slowed(scenario, gentle)
    if all(tuning.rule == "imc" for tuning in pair):
        pair = replace(pair[0], name="Faster"), replace(pair[1], name="Gentler")
    is_one_way = not model.lag and scenario.co0 in (scenario.co_min, scenario.co_max)
    if is_one_way and (brisk := without_integral(scenario, fast)):
        return brisk, replace(brisk, kc=rounded((brisk.kc or 0) / 2, 3), name="P only, gentle")
    if not as_simulated(scenario, fast).zone:
        return pair
    arriving = [tuning for tuning in pair if _passes_zone(scenario, tuning)]
    remedies = [] if arriving else [brisker(scenario, fast), with_wider_zone(scenario, fast)]
    return (*arriving, *filter(None, remedies)) or pair


def slowed(scenario: Scenario, tuning: Tuning) -> Tuning:
    """The tuning, or else the fastest IMC after it that works, its zone apart."""
    tc, candidate = closed_loop_time(tuning, model_of(scenario)) or aggressive_tc(scenario), tuning
    while tc < LARGEST:
        if is_dependable(scenario, Loop.of(scenario, candidate).without_zone):
            return candidate
        tc *= _SLOWER
        candidate = _with_tc(tuning, tc)
    return tuning


def without_integral(scenario: Scenario, tuning: Tuning) -> Tuning | None:
    """For a ramp that the output can stop but not reverse: P alone, with no overshoot."""
    model, dt = model_of(scenario), simulated_period(scenario, tuning)
    delay = model.delay + scenario.source_delay + dt / 2
    # Kc·rate·δ up to 1/4 leaves the loop overdamped, whatever of δ is lag or dead time.
    size = min(abs(gains(tuning, model).kc), 0.25 / (abs(model.gain) * delay))
    if not 1e-9 < size < LARGEST:
        return None
    kc = math.copysign(rounded(size, 3), model.gain)
    candidate = _by_rule(tuning, "manual", terms="p", kc=kc, name="P only")
    return candidate if is_dependable(scenario, Loop.of(scenario, candidate)) else None


def brisker(scenario: Scenario, tuning: Tuning) -> Tuning | None:
    """The calmest tuning that gets through its zone. The integral starts from nothing there, so
    it needs a short Ti, and a gain that nearly carries the load by itself.
    """
    for candidate in _brisk(scenario, tuning):
        loop = Loop.of(scenario, candidate)
        is_bearable = loop.margins and loop.margins.ms <= _BOLD_MS
        is_stable = is_bearable and worst_ms(scenario, loop) < math.inf
        if is_stable and _passes_zone(scenario, candidate):
            return candidate
    return None


def _brisk(scenario: Scenario, tuning: Tuning) -> Iterator[Tuning]:
    model = model_of(scenario)
    if model.aggressive_tc:
        yield _by_rule(tuning, "aggressive")
    delay = model.delay + simulated_period(scenario, tuning) / 2
    simc = model.imc(delay, "pi")
    for gain, ti, td in _BRISK:
        values = {"kc": 2 * gain * simc.kc, "ti": ti * delay, "td": td * delay}
        if all(1e-6 < abs(value) < LARGEST for value in values.values()):
            values = {key: rounded(value, 3) for key, value in values.items()}
            yield _by_rule(tuning, "manual", **values, terms="pid", name="Fast heat-up")


def with_wider_zone(scenario: Scenario, tuning: Tuning) -> Tuning | None:
    present = as_simulated(scenario, tuning).zone or 0
    zones = (rounded(factor * present, 2) for factor in (1.5, 2, 3, 5, 10, 30))
    wider = (replace(tuning, zone=zone) for zone in zones if zone <= LARGEST)
    return next((each for each in wider if _passes_zone(scenario, each)), None)


def _passes_zone(scenario: Scenario, tuning: Tuning) -> bool:
    loop = Loop.of(scenario, tuning).with_ideal_valve
    narrower = replace(loop.controller, zone=_NARROWER * (loop.controller.zone or LARGEST))
    return not (failure_of(loop) or failure_of(replace(loop, controller=narrower)))


def _with_tc(tuning: Tuning, tc: float) -> Tuning:
    return _by_rule(tuning, "imc", tc=min(max(rounded(tc, 2), 1e-6), LARGEST))


def _by_rule(tuning: Tuning, rule: str, **values: Any) -> Tuning:
    """With the same options, but without the name and the role that its old numbers had."""
    return with_rule(tuning, rule, **{"name": "", "role": None, "origin": None} | values)
