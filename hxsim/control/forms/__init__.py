"""Real controllers' settings, from ideal-form ones and back."""

from hxsim.control.forms.catalogue import FORMS
from hxsim.control.forms.form import Form, Settings, Spans
from hxsim.control.forms.lines import Setup

__all__ = ["FORMS", "Form", "Settings", "Setup", "Spans"]
