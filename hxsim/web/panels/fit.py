"""The Fit to data tab. The browser keeps the file, and sends it with each change made here."""

import base64
from dataclasses import replace
from typing import Annotated, Any

from dash import Dash, html
from dash.development.base_component import Component
from pydantic import BaseModel, ConfigDict, Field

from hxsim.errors import InputError
from hxsim.fitting import example
from hxsim.fitting.fit import Analysis, analyse
from hxsim.fitting.limits import MAX_BYTES, MAX_ROWS
from hxsim.fitting.proposal import propose
from hxsim.fitting.table import Table
from hxsim.fitting.trend import Choices, Source, build_trend, choose_columns, read_table
from hxsim.numerals import exact, excerpt, readable
from hxsim.parameters import Choice, Kind, kinds
from hxsim.web import controls
from hxsim.web.controls import LONGEST_ENTRY, attributes, button, field, live_text, shown_if
from hxsim.web.figures.fit import fit_figure
from hxsim.web.figures.style import graph
from hxsim.web.markup import Markup
from hxsim.web.view import View
from hxsim.web.wiring import on_change, serve_channel, stores

_KEYS = ["sheet", "time", "co", "pv", *kinds(Choices)]
_PREVIEW_ROWS, _PREVIEW_COLUMNS = 6, 12


class FitRequest(BaseModel):
    """What `assets/fit.js` sends."""

    model_config = ConfigDict(extra="forbid")

    name: str = Field(max_length=LONGEST_ENTRY)
    content: str | None  # in base64; None asks for the example
    choices: dict[str, Annotated[str, Field(max_length=LONGEST_ENTRY)]] = Field(max_length=20)


def layout() -> list[Component]:
    offer = [
        html.P(html.Strong("Drop the trend export of a bump test here")),
        html.P(
            f"CSV, text or xlsx, up to {MAX_BYTES >> 20} MB and {MAX_ROWS:,} rows. "
            "The server does not keep it.",
            className="help",
        ),
        html.Div(
            [
                button("Choose a file", "fit-choose", **attributes(data_max_bytes=MAX_BYTES)),
                button("Try an example", "fit-example"),
            ],
            className="actions",
        ),
    ]
    paste = "Or paste cells from a spreadsheet"
    cells = html.Textarea(
        name="fit-paste", rows=3, placeholder=paste, **attributes(aria_label=paste)
    )
    hint: list[str | Component] = [
        "Drag across the plot to fit only that part. ",
        button("Use all", "fit-all", className="quiet"),
    ]
    return [
        html.Div([html.Div(offer), cells], className="drop"),
        html.Div(
            [html.Progress(), "Reading and fitting…"], className="fit-progress", role="status"
        ),
        html.Div(
            html.P(live_text("fit-fault")),
            className="notice fault",
            role="alert",
            **shown_if("fit-fault"),
        ),
        html.Div(
            [
                html.H2(live_text("fit-name")),
                Markup(id="fit-choices"),
                Markup(id="fit-result"),
                html.Div(
                    [
                        graph("fit-plot", "The data, the fit and the residuals."),
                        html.P(hint, className="help"),
                    ],
                    **shown_if("fit-plot"),
                ),
                Markup(id="fit-preview"),
            ],
            **shown_if("fit-table"),
        ),
        *stores("fit"),
    ]


def register(app: Dash) -> None:
    places = ["fit-choices", "fit-result", "fit-preview"]
    serve_channel(app, "fit", FitRequest, render, plots=["fit-plot"], places=places)
    on_change(app, "fit-plot", "relayoutData", "fit.windowed")


def render(request: FitRequest) -> dict[str, Any]:
    """Goes as far as the file and the choices allow, and shows what it has by then."""
    view = View(values={f"fit-{key}": request.choices.get(key, "") for key in _KEYS})
    parts: dict[str, Any] = {"reply": vars(view), "fit-result": None}
    source = trend = analysis = None
    try:
        sheets, sheet, table = read_table(_content(request), request.choices.get("sheet") or None)
        parts |= _describe_file(view, request, sheets, sheet, table)
        choices = _choices(request.choices, table)
        source = choose_columns(sheets, sheet, table, choices)
        view.values |= {
            f"fit-{key}": str(column.number) if (column := getattr(source, key)) else ""
            for key in ("time", "co", "pv")
        }
        trend = build_trend(source, choices)
        analysis = analyse(trend, choices)
        parts["fit-result"] = _result(source, analysis)
    except InputError as error:
        view.errors[f"fit-{error.field}"] = ""  # marks the control, if there is one
        view.texts["fit-fault"] = f"{excerpt(request.name, 80)}: {error.reason}"
        view.flag("fit-fault")
    if source and trend:
        parts["fit-plot"] = fit_figure(source, trend, analysis)
        view.flag("fit-plot")
    return parts


def _content(request: FitRequest) -> bytes:
    if request.content is None:
        return example.example_file()
    try:
        return base64.b64decode(request.content, validate=True)
    except ValueError:
        raise InputError("file", "The file was damaged on its way. Choose it again.") from None


def _choices(texts: dict[str, str], table: Table) -> Choices:
    given: dict[str, Any] = {key: text for key, text in texts.items() if text.strip()}
    values = {key: kind.read(given[key]) for key, kind in kinds(Choices).items() if key in given}
    numbers = {str(column.number): column.number for column in table.columns}
    values |= {key: numbers.get(given.get(key, "")) for key in ("time", "co", "pv")}
    if texts.get("time") == "" and "period" not in values:
        raise InputError("period", "Without a time column, give the sample period.")
    if "period" in values:
        values["time"] = None
    return Choices(sheet=given.get("sheet"), **values)


def _describe_file(
    view: View, request: FitRequest, sheets: list[str], sheet: str | None, table: Table
) -> dict[str, Any]:
    name = example.NAME if request.content is None else excerpt(request.name, 80)
    view.texts["fit-name"] = f"{name} · {table.size:,} rows"
    view.values["fit-sheet"] = sheet or ""
    view.flag("fit-table")
    shown = table.columns[:_PREVIEW_COLUMNS]
    rows: list[list[Component]] = [
        [html.Td([_cell_text(cell) for cell in column.cells[row : row + 1]]) for column in shown]
        for row in range(_PREVIEW_ROWS)
    ]
    preview = controls.table("First rows", [html.Th(excerpt(c.name)) for c in shown], rows)
    return {
        "fit-choices": _choice_fields(sheets, table),
        "fit-preview": [html.H2("The first rows"), preview],
    }


def _choice_fields(sheets: list[str], table: Table) -> Component:
    columns = {str(column.number): column.name for column in table.columns}
    asked: dict[str, Kind] = {
        "sheet": Choice("Sheet", options={name: name for name in sheets}),
        "time": Choice("Time column", options={"": "none", **columns}),
        "co": Choice("CO column", options=columns),
        "pv": Choice("PV column", options=columns),
    }
    for key, kind in kinds(Choices).items():
        asked[key] = (
            replace(kind, options={"": "automatic", **kind.options})
            if isinstance(kind, Choice)
            else kind
        )
    if len(sheets) < 2:
        del asked["sheet"]
    if all(column.kind != "stamp" for column in table.columns):
        del asked["date_order"]
    fields = [field(kind, f"fit-{key}") for key, kind in asked.items()]
    return html.Div(fields, className="fit-choices")


def _cell_text(cell: object) -> str:
    return exact(cell) if isinstance(cell, float) else excerpt(str(cell))


def _result(source: Source, analysis: Analysis) -> list[Component]:
    fit, pv_unit = analysis.fit, source.pv.unit
    gain_unit = f"{pv_unit}/{source.co.unit}" if pv_unit and source.co.unit else ""
    figures = {
        "Gain Kp": f"{readable(fit.kp, 4)} {gain_unit}",
        "Time constant Tp": f"{readable(fit.tp_s, 4)} s",
        "Dead time θ": f"{readable(fit.theta_s)} s",
        "Starting PV0": f"{readable(fit.pv0, 4)} {pv_unit}",
        "RMSE": f"{readable(fit.rmse)} {pv_unit}",
        "R²": f"{fit.r2:.4f}",
    }
    model = [html.Div([html.Small(label), html.Strong(text)]) for label, text in figures.items()]
    try:
        query = propose(source, analysis.window, analysis.estimate).to_query()
    except InputError as error:
        use: Component = html.P(f"This model cannot be simulated. {error.reason}")
    else:
        label, look = ("Use this model", "primary") if fit.usable else ("Use it anyway", "")
        use = button(label, "adopt", query, className=look)
    groups = [
        (
            "fault",
            "Do not trust this model.",
            [f.text for f in analysis.findings if f.disqualifies],
        ),
        ("caution", "", [f.text for f in analysis.findings if not f.disqualifies]),
        ("note", "", analysis.window.notes),
    ]
    remarks = [
        html.Div(html.Div([html.Strong(title), *map(html.P, texts)]), className=f"notice {look}")
        for look, title, texts in groups
        if texts
    ]
    return [html.Div([*model, use], className="fit-model"), *remarks]
