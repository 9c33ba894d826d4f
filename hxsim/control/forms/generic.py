"""The generic forms, in the units that the user chose for them."""

from dataclasses import replace
from functools import cache

from hxsim.control.forms.catalogue import FORMS
from hxsim.control.forms.form import Form


@cache
def form_in_units(key: str, band_unit: str, gain_unit: str, time: str) -> Form:
    """Return a form with these units. A maker's form has its own, and ignores them."""
    form = FORMS[key]
    if not form.is_generic:
        return form
    if form.as_band:
        form = replace(form, error_in_percent=band_unit == "percent")
    elif gain_unit == "percent":  # as in a DCS, with an action in place of the sign
        form = replace(
            form,
            error_in_percent=True,
            full_output=100,
            sign="switch",
            directions=FORMS["band"].directions,
            equation=f"{form.equation}. CO and e are in % of span, and direct action negates e",
        )
    as_repeats = time == "repeats" and form.structure != "parallel"
    return replace(
        form,
        names=(form.names[0], "Reset rate 1/Ti", form.names[2]) if as_repeats else form.names,
        seconds=1 if time == "s" else 60,
        as_repeats=as_repeats,
    )
