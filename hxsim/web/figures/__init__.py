"""Plotly figures, as plain dicts: these build many times faster than `go.Figure`."""
