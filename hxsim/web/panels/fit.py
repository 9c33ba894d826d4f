"""The Fit to data tab. The browser keeps the file, and sends it with each change made here."""

import base64
from typing import Annotated, Any

from dash import Dash, html
from dash.development.base_component import Component
from pydantic import BaseModel, ConfigDict, Field

from hxsim.errors import InputError
from hxsim.fitting import example
from hxsim.fitting.fit import analyse
from hxsim.fitting.limits import MAX_BYTES, MAX_ROWS
from hxsim.fitting.source import Choices, choose_columns, read_table
from hxsim.fitting.table import Table
from hxsim.fitting.trend import build_trend
from hxsim.numerals import excerpt
from hxsim.parameters import kinds
from hxsim.web.controls import LONGEST_ENTRY, attributes, button, live_text, shown_if
from hxsim.web.figures.fit import fit_figure
from hxsim.web.figures.style import graph
from hxsim.web.markup import Markup
from hxsim.web.panels.fit_content import choice_fields, preview, result
from hxsim.web.view import View
from hxsim.web.wiring import on_change, serve_channel, stores

_KEYS = ["sheet", "time", "co", "pv", *kinds(Choices)]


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
        opened = read_table(_content(request), request.choices.get("sheet") or None)
        name = example.NAME if request.content is None else excerpt(request.name, 80)
        view.texts["fit-name"] = f"{name} · {opened.table.size:,} rows"
        view.values["fit-sheet"] = opened.sheet or ""
        view.flag("fit-table")
        parts |= {"fit-choices": choice_fields(opened), "fit-preview": preview(opened.table)}
        choices = _choices(request.choices, opened.table)
        source = choose_columns(opened, choices)
        view.values |= {
            f"fit-{key}": str(column.number) if (column := getattr(source, key)) else ""
            for key in ("time", "co", "pv")
        }
        trend = build_trend(source, choices)
        analysis = analyse(trend, choices)
        parts["fit-result"] = result(source, analysis)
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
