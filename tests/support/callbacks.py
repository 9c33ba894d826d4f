"""Requests to a Dash callback, as the browser makes them."""

from typing import Any

from dash import Dash

CALLBACKS = "/_dash-update-component"


def envelope(app: Dash, source: str, value: object) -> dict[str, Any]:
    """The body that tells the app's server callback on `source` of a new value."""
    key, callback = next(
        (key, callback)
        for key, callback in app.callback_map.items()
        if callback["inputs"][0]["id"] == source and "callback" in callback
    )
    (wanted,) = callback["inputs"]
    return {
        "output": key,
        "outputs": [output.to_dict() for output in callback["output"]],
        "inputs": [wanted | {"value": value}],
        "changedPropIds": [f"{source}.{wanted['property']}"],
    }
