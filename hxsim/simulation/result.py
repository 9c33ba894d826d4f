"""Simulate a scenario, and report the result as a table or a summary."""

from typing import TYPE_CHECKING, Any

from hxsim.control.controller import TERMS
from hxsim.control.tuning import RULES, Tuning
from hxsim.inputs.numerals import readable, rounded
from hxsim.scenario.scenario import Scenario, colours_of
from hxsim.simulation import scores
from hxsim.simulation.run import ControlledRun, Run, tables
from hxsim.simulation.running import run_controlled, run_manually
from hxsim.vendor import faceplate
from hxsim.vendor.settings import awaited_span, own_options

if TYPE_CHECKING:
    import pandas as pd

_OPTIONS = {
    "wp": "wp {}",
    "wd": "wd {}",
    "alpha": "α {}",
    "tf": "Tf {} s",
    "dt": "T {} s",
    "aw": "anti-windup {}",
    "zone": "zone {}",
    "ff": "{} feed-forward",
}


class Result:
    """What `simulate` returns: a run per tuning, or one run in open loop."""

    def __init__(self, runs: list[Run]) -> None:
        self._runs = runs

    def to_frame(self) -> "pd.DataFrame":
        """Every sample, a row per run and sample, as in /data.csv."""
        import pandas as pd  # noqa: PLC0415 - slow to import, and only this needs it

        frames = [
            pd.DataFrame({"run": run.name, **columns})
            for run, columns in zip(self._runs, tables(self._runs), strict=True)
        ]
        return pd.concat(frames, ignore_index=True)

    def summary(self) -> dict[str, Any]:
        """Settings, scores and margins of each run, as in /summary.json."""
        return {"runs": [_summarise(run) for run in self._runs]}


def simulate(scenario: Scenario) -> Result:
    """Run every tuning of the scenario, or the process alone if its mode is open."""
    return Result(complete_runs(scenario))


def complete_runs(scenario: Scenario) -> list[Run]:
    """Raises InputError while a typed gain waits for its span. The page greys its plots then."""
    if fault := awaited_span(scenario):
        raise fault
    return runs_of(scenario)


def runs_of(scenario: Scenario) -> list[Run]:
    if scenario.mode == "open":
        return [run_manually(scenario)]
    labelled = zip(scenario.tunings, run_names(scenario), colours_of(scenario), strict=True)
    return [run_controlled(scenario, *each) for each in labelled]


def run_names(scenario: Scenario) -> list[str]:
    """A different name for each tuning: the user's, or one that says what sets it apart."""
    names: list[str] = []
    for tuning in scenario.tunings:
        name = base = tuning.name or _describe(tuning, _own_law(scenario))
        copies = 1
        while name in names:
            copies += 1
            name = f"{base} ({copies})"
        names.append(name)
    return names


def _own_law(scenario: Scenario) -> set[str]:
    """The options that all tunings have from the user's controller, and so tell none apart."""
    own = own_options(scenario, scenario.tunings[0])
    return {key for key in own if all(getattr(t, key) == own[key] for t in scenario.tunings)}


def _describe(tuning: Tuning, unsaid: set[str]) -> str:
    parts = [RULES[tuning.rule] + f" {TERMS[tuning.terms]}" * (tuning.terms != "pi")]
    for key, text in _OPTIONS.items():
        value = getattr(tuning, key)
        applies = "d" in tuning.terms or key not in ("wd", "alpha", "tf")
        if applies and key not in unsaid and value != getattr(Tuning, key):
            digits = 4 if key == "dt" else 3
            parts.append(text.format(value if isinstance(value, str) else readable(value, digits)))
    return " · ".join(parts)


def _summarise(run: Run) -> dict[str, Any]:
    loop = run if isinstance(run, ControlledRun) else None
    step = loop.step_scores if loop else None
    load = loop.load_scores if loop else None
    margins = loop.margins if loop else None
    summary: dict[str, Any] = {
        "name": run.name,
        "kc": loop and loop.controller.kc,
        "ti_s": loop and loop.controller.ti,
        "td_s": loop and loop.controller.td,
        "dt_s": run.grid.dt,
        "overshoot_pct": step and step.overshoot_pct,
        "rise_time_s": step and step.rise_time,
        "settling_time_s": step and step.settling_time,
        "iae": loop and loop.iae,
        "co_travel": scores.travel(run.co),
        "noise_gain": loop and loop.noise_gain,
        "peak_deviation": load and load.peak_deviation,
        "recovery_time_s": load and load.recovery_time,
        "stable": loop and margins is not None,
        "verdict": loop and loop.verdict,
        "gain_margin": margins and margins.gain,
        "phase_margin_deg": margins and margins.phase_deg,
        "delay_margin_s": margins and margins.delay_s,
        "ms": margins and margins.ms,
    }
    if run.scenario.form != Scenario.form:
        summary["settings"] = loop and faceplate.summary(loop)
    if loop and (block := loop.loop.feed_forward):
        times = {"lead_s": block.lead, "lag_s": block.lag, "delay_s": rounded(block.delay, 12)}
        summary["feed_forward"] = {"gain": block.gain, **times}
    return summary
