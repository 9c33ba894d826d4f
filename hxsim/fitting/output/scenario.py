"""A scenario whose first plot suits a fitted model, whatever its size and speed."""

import math
import re
from dataclasses import replace
from typing import Any

from hxsim.control.processes import PROCESSES, Process
from hxsim.control.tuning import Tuning
from hxsim.fitting.analysis import Analysis
from hxsim.inputs.arrays import Floats
from hxsim.inputs.numerals import excerpt, readable, rounded
from hxsim.study.scenario import Scenario, keywords_of
from hxsim.study.suiting import RUN_KEYS, pace, suitable_moves, suited
from hxsim.trends.source import Source

AS_FOUND = "As found"
_DEGREES = re.compile(r"(?:deg(?:rees)?\.? ?|[°º] ?)([CF])", re.IGNORECASE)
_DIGITS = 4


def scenario_of(source: Source, analysis: Analysis, name: str) -> Scenario:
    """What "Use this model" opens. Raises InputError if the model cannot be simulated."""
    model, as_found = analysis.model, None
    if found := analysis.as_found:
        settings: dict[str, Any] = {k: v and rounded(v, 4) for k, v in found._asdict().items()}
        as_found = Tuning("manual", terms=found.terms, **settings)
    scenario = propose(
        PROCESSES[model.key](**model.parameters),
        pv0=model.rest[0],
        co0=model.rest[1],
        outputs=analysis.window.co,
        pv_unit=source.pv.unit,
        co_unit=source.co_unit,
        as_found=as_found,
    )
    quality = f"R² {model.r2:.4f}, RMSE {readable(model.rmse)} {source.pv.unit}".strip()
    return replace(
        scenario,
        source=excerpt(name, 79),
        source_fit=excerpt(quality, 79),
        source_verdict=excerpt(analysis.verdict.sentence, 399),
        source_flags=() if analysis.usable else ("distrusted",),
    )


def propose(
    model: Process,
    *,
    pv0: float,
    co0: float,
    outputs: Floats,
    pv_unit: str,
    co_unit: str,
    as_found: Tuning | None = None,
) -> Scenario:
    """`outputs` are the values of CO that were seen.

    Raises InputError for a model outside the ranges that a scenario allows.
    """
    model = replace(model, **{key: rounded(value, _DIGITS) for key, value in vars(model).items()})
    co0 = rounded(co0, 6)
    co_min, co_max = _limits(min(float(outputs.min()), co0), max(float(outputs.max()), co0))
    scenario = Scenario(
        **keywords_of(model),
        co0=co0,
        co_min=co_min,
        co_max=co_max,
        pv_unit=_unit(pv_unit),
        co_unit=_unit(co_unit) or "%" * (co_max == 100),
        tunings=(Tuning("imc", tc=1.0),),
    )
    step, _ = suitable_moves(scenario)
    scenario = replace(scenario, pv0=round(pv0, 2 - math.floor(math.log10(abs(step)))))
    tunings = Scenario.tunings if model.aggressive_tc else (Tuning("imc", tc=pace(scenario)),)
    if as_found:
        tunings = (*tunings, replace(as_found, name=AS_FOUND))
    scenario = suited(scenario, RUN_KEYS)
    guessed = (*RUN_KEYS, "co_min", "co_max")
    auto = tuple(key for key in guessed if getattr(scenario, key) != getattr(Scenario, key))
    return replace(scenario, tunings=tunings, auto=auto)


def _limits(low: float, high: float) -> tuple[float, float]:
    """A usual range that holds the outputs seen, or else no more than was seen."""
    top = next((top for top in (1.0, 100.0) if max(high, -low) <= top), max(high, -low))
    return (0.0 if low >= 0 else -top), top


def _unit(text: str) -> str:
    degrees = _DEGREES.fullmatch(text)
    return f"°{degrees[1].upper()}" if degrees else excerpt(text.replace("\ufffd", ""), 11)
