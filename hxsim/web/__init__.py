"""The dashboard: a Dash app around the numerical modules."""
