"""What feed-forward does to the peak deviation after a load change."""

from dataclasses import replace

from hxsim.advice.wording import listed
from hxsim.scenario.parts import load_path_of, model_of
from hxsim.scenario.units import Units
from hxsim.simulation.run import ControlledRun
from hxsim.simulation.running import run_controlled

_WORSE = 1.02
_NEGLIGIBLE = 0.005  # of the peak under feedback alone


def compare_peaks(runs: list[ControlledRun]) -> str:
    """Each run with feed-forward is set against its own tuning without. All have load scores."""
    scenario, units = runs[0].scenario, Units.of(runs[0].scenario)
    fed = [run for run in runs if run.loop.feed_forward]
    alike = [run for run in fed if run.controller == fed[0].controller]
    alone = _peak(_without_feed_forward(fed[0], runs))
    is_told_by_kind = len({run.tuning.ff for run in alike}) == len(alike) == len(fed)

    def peak(run: ControlledRun) -> str:
        size = _peak(run)
        text = "next to nothing" if size < _NEGLIGIBLE * alone else units.quantity(size, "{pv}", 2)
        return f"{text} with {f'{run.tuning.ff} feed-forward' if is_told_by_kind else run.name}"

    peaks = [f"{units.quantity(alone, '{pv}', 2)} with feedback alone", *map(peak, fed)]
    whose = "The peak deviation" if len(alike) == len(runs) - 1 else f"{fed[0].name}: the peak"
    sentences = [f"{whose} is {listed(peaks)}."]
    worse = [run.tuning.ff for run in alike if _peak(run) > _WORSE * alone]
    if "dynamic" in worse:
        sentences.append("Feed-forward makes it worse here.")
    elif worse:
        sentences.append("Static feed-forward makes it worse.")
    if (late := -load_path_of(scenario).head_start(model_of(scenario))) > scenario.dt / 2:
        sentences.append(
            f"The load reaches PV {units.duration(late, 2)} sooner than the output can, so no "
            "feed-forward cancels it."
        )
    return " ".join(sentences)


def _without_feed_forward(run: ControlledRun, runs: list[ControlledRun]) -> ControlledRun:
    loop = replace(run.loop, feed_forward=None)
    shown = next((each for each in runs if each.loop == loop), None)
    return shown or run_controlled(run.scenario, replace(run.tuning, ff="off"), run.name)


def _peak(run: ControlledRun) -> float:
    return run.load_scores.peak_deviation if run.load_scores else 0.0
