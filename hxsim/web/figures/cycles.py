"""The evidence for a diagnosis: the cycles marked on the trend, and PV against CO."""

from typing import Any

import numpy as np

from hxsim.fitting.analysis import Analysis
from hxsim.fitting.cycles.diagnosis import Diagnosis
from hxsim.fitting.cycles.oscillation import Oscillation
from hxsim.fitting.cycles.signals import Signals
from hxsim.inputs.numerals import readable
from hxsim.trends.source import Source
from hxsim.web.figures.series import packed
from hxsim.web.figures.style import COLOURS, NEUTRAL, Figure, as_text, axis, figure, tint, titled

_MOST_MARKED = 200  # cycles: more would be narrower than a few pixels
_CYCLES_DRAWN = 12  # against CO: more only blacken the plot
_POINTS_IN_A_CYCLE, _POINTS_WITHOUT_CYCLES = 60, 250  # averaging down to these takes out noise


def cycle_marks(cycle: Oscillation) -> list[dict[str, Any]]:
    """Every other cycle is shaded, as one shape behind all of the trend's plots."""
    starts = cycle.starts[: _MOST_MARKED + 1].tolist()
    pairs = zip(starts[::2], starts[1::2], strict=False)
    return [
        {
            "type": "path",
            "path": "".join(f"M{left},0V1H{right}V0Z" for left, right in pairs),
            "yref": "paper",
            "layer": "below",
            "line": {"width": 0},
            "fillcolor": tint(COLOURS[4], 0.14),
            "name": "Cycles",
            "showlegend": True,
        }
    ]


def pv_against_co(source: Source, analysis: Analysis, diagnosis: Diagnosis) -> Figure:
    """A valve that sticks draws flat stretches and corners, and a healthy one an ellipse."""
    signals, cycle = Signals.of(analysis.window), diagnosis.cycle
    if cycle:
        starts = cycle.starts[-_CYCLES_DRAWN - 1 :]
        signals = signals.between(starts[0], starts[-1] + signals.step)
        least = len(signals) * signals.step / (2 * _CYCLES_DRAWN * _POINTS_IN_A_CYCLE)
        signals = signals.averaged(max(cycle.period / _POINTS_IN_A_CYCLE, least))
        last = signals.between(starts[-2] - signals.step, starts[-1] + signals.step)
        traces = [
            _path("Recent cycles", signals, tint(NEUTRAL, 0.6), 1),
            _path("The last", last, COLOURS[0], 2.2),
        ]
    else:
        signals = signals.averaged(len(signals) * signals.step / _POINTS_WITHOUT_CYCLES)
        traces = [_path("PV against CO", signals, COLOURS[0], 1.4)]
    if diagnosis.cause == "valve" and analysis.band:
        traces.append(_ruler(signals, analysis.band.size, source.co_unit))
    return figure(
        traces,
        xaxis=axis(titled("CO", source.co_unit), fixedrange=True),
        yaxis=axis(titled("PV", source.pv.unit), fixedrange=True),
        showlegend=True,
        legend={"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        hovermode=False,
    )


def _path(name: str, signals: Signals, colour: str, width: float) -> dict[str, Any]:
    line = {"color": colour, "width": width}
    return {
        "x": packed(signals.co),
        "y": packed(signals.pv),
        "name": name,
        "mode": "lines",
        "line": line,
    }


def _ruler(signals: Signals, band: float, co_unit: str) -> dict[str, Any]:
    """As long as the band, to hold against the flat stretches."""
    middle = float(signals.co.min() + signals.co.max()) / 2
    below = float(signals.pv.min() - 0.06 * np.ptp(signals.pv))
    return {
        "x": [middle - band / 2, middle + band / 2],
        "y": [below, below],
        "mode": "lines+markers+text",
        "text": [as_text(f"Band {readable(band, 2)} {co_unit}".strip()), ""],
        "textposition": "bottom right",
        "cliponaxis": False,
        "line": {"color": COLOURS[1], "width": 2},
        "marker": {"symbol": "line-ns-open", "size": 9},
        "showlegend": False,
    }
