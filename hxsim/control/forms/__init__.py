"""Real controllers' settings, from ideal-form ones and back."""

from hxsim.control.forms.catalogue import FORMS
from hxsim.control.forms.form import DIGITS_STORED, Form, Settings, Spans
from hxsim.control.forms.generic import form_in_units
from hxsim.control.forms.lines import Setup

__all__ = ["DIGITS_STORED", "FORMS", "Form", "Settings", "Setup", "Spans", "form_in_units"]
