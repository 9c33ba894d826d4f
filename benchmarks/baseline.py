"""A plain Dash app: the same two simulations, `make_subplots`, eight traces, no compression."""

import plotly.graph_objects as go
from dash import Dash, Input, Output, dcc, html
from plotly.subplots import make_subplots

from hxsim import Scenario, Tuning
from hxsim.simulation.result import runs_of

app = Dash(__name__, include_assets_files=False, enable_mcp=False)
app.layout = html.Div([dcc.Input(id="c0-tc", value="0.64"), dcc.Graph(id="response-plot")])
server = app.server


@app.callback([Output("response-plot", "figure")], Input("c0-tc", "value"))
def draw(minutes: str) -> list[go.Figure]:
    scenario = Scenario(tunings=(Tuning("imc", tc=60 * float(minutes)), Tuning("moderate")))
    figure = make_subplots(rows=2, cols=1, shared_xaxes=True)
    for run in runs_of(scenario):
        columns = run.columns()
        for signal, row in (("pv", 1), ("co", 2), ("coi", 2), ("co_delayed", 2)):
            trace = go.Scatter(x=columns["time_s"] / 60, y=columns[signal], name=signal)
            figure.add_trace(trace, row=row, col=1)
    return [figure]
