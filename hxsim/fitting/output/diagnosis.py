"""A diagnosis in words: why the loop cycles, what shows that, and the next thing to do."""

from typing import NamedTuple

from hxsim.fitting.analysis import Analysis
from hxsim.fitting.cycles.causes import Band
from hxsim.fitting.cycles.oscillation import Oscillation
from hxsim.fitting.wording import duration
from hxsim.inputs.numerals import readable, rounded
from hxsim.trends.source import Source

_PERIODS_TO_WATCH = 3
_BANDS_IN_A_STEP = 2  # so that a step is sure to pass through the band
_ROWS_IN_A_PERIOD = 20  # that show a cycle's shape well


class Words(NamedTuple):
    headline: str
    evidence: str
    next_step: str

    def __str__(self) -> str:
        return " ".join(self)


# By the detail, or else the cause. The braces are filled in from the record.
_WORDS = {
    "valve": Words(
        "The loop cycles because the valve sticks.",
        "CO must reverse by about {band} before PV answers.",
        "No tuning cures that. Confirm it in manual, with two steps up and two down of {step} "
        "each, and then small ones of {creep}. Then have the valve and its positioner serviced.",
    ),
    "valve-alone": Words(
        "The valve sticks.",
        "CO must reverse by about {band} before PV answers, which makes PV late, though it shows "
        "no steady cycle.",
        "No tuning cures that. Confirm it in manual, with two steps up and two down of {step} "
        "each. Then have the valve and its positioner serviced.",
    ),
    "tuning": Words(
        "The loop cycles because its tuning is too tight.",
        "The response to the setpoint shows that the loop rings so by itself.",
        "Halve Kc, or on a level lengthen Ti. Then compare slower tunings on a fitted model.",
    ),
    "outside": Words(
        "The loop cycles because of something outside it.",
        "The response to the setpoint shows that the loop would not ring so by itself.",
        "Put it in manual for {watch}: the cycle should go on. Then look for another loop or a "
        "machine with the same period.",
    ),
    "through-sp": Words(
        "The loop cycles because its setpoint does.",
        "The cycle comes from outside, and PV only follows it.",
        "Hold the setpoint for {watch}: the cycle should stop. Then look at the loop that sets it.",
    ),
    "not-valve": Words(
        "The loop cycles, but not because of the valve.",
        "PV answers CO smoothly, so the tuning is too tight or the cycle comes from outside.",
        "Put the loop in manual for {watch}. If the cycle stops, it is the tuning: bump CO, and "
        "fit that. If it goes on, look outside the loop for the same period.",
    ),
    "on-off": Words(
        "The loop cycles because its control is on-off.",
        "CO has only two values, and switches when PV passes a mark.",
        "Narrow the switching gap for a smaller, faster cycle. To stop it, use PID with an output "
        "that can take values in between.",
    ),
    "unknown": Words(
        "The loop cycles, and the data do not show why.",
        "They do not show which it is: the valve, the tuning or something outside.",
        "Put the loop in manual for {watch}. If the cycle goes on, it comes from outside. If it "
        "stops, make two steps up and two down of {stroke} each, and fit that: it shows a "
        "valve's band, or else gives a model to tune by.",
    ),
    "coarse-log": Words(
        "The loop cycles, and the data do not show why.",
        "The log has too few rows in a cycle to show its shape.",
        "Log CO and PV every {log} or faster, and try again.",
    ),
    "coarse-sensor": Words(
        "The loop cycles, and the data do not show why.",
        "That is only a few of the sensor's steps, which can make a loop hunt as a valve does.",
        "Log PV with finer steps, or in manual make two steps up and two down of {large} each.",
    ),
}


def explain(source: Source, analysis: Analysis) -> Words | None:
    if not (diagnosis := analysis.diagnosis):
        return None
    cycle, band = diagnosis.cycle, analysis.band
    words = _WORDS[diagnosis.detail or diagnosis.cause if cycle else "valve-alone"]
    figures = _figures(cycle, band, source.co_unit)
    evidence = words.evidence.format(**figures)
    if cycle:
        size = f"{readable(cycle.pv_size)} {source.pv.unit}".strip()
        pace = duration(cycle.period) if cycle.is_steady else f"{duration(cycle.period, 2)} or so"
        evidence = f"PV swings by {size} peak to peak, every {pace}. {evidence}"
    return Words(words.headline, evidence, words.next_step.format(**figures))


def _figures(cycle: Oscillation | None, band: Band | None, co_unit: str) -> dict[str, str]:
    def in_co(size: float, digits: int = 1) -> str:
        return f"{readable(rounded(size, digits))} {co_unit}".strip()

    found: dict[str, str] = {}
    if band:
        found |= {
            "band": in_co(band.size, 2),
            "step": in_co(_BANDS_IN_A_STEP * band.size),
            "creep": in_co(band.size / 4),
        }
    if cycle:
        found |= {
            "watch": duration(_PERIODS_TO_WATCH * cycle.period, 2),
            "log": duration(cycle.period / _ROWS_IN_A_PERIOD, 1),
            "stroke": in_co(_BANDS_IN_A_STEP * cycle.co_size),
            "large": in_co(10 * cycle.co_size),
        }
    return found
