"""What a control system's path means, where its words mislead.

In "TT-731/AI1/OUT.CV" the block's output is a measurement, and CV is only "current value". In
"TV-731/AO1/PV.CV" the block's PV is a valve.
"""

import re

_PATH = re.compile(
    r"(?P<module>.*?)(?:[/.](?P<block>AI|AO|PID)[_-]?\d*)?[/.:](?P<parameter>[A-Z][A-Z_]*)"
    r"(?P<field>\.(?:F_)?CV)?(?P<unit> ?[(\[].*)?",
    re.IGNORECASE,
)
_TAG = r"(?:.*[^A-Z])?(?:{})[-_ ]?\d+[A-Z]?"  # ISA 5.1: the last letter says what the device is
_TRANSMITTER = re.compile(_TAG.format("[AFLPT]D?I?[TIE]"))
_VALVE = re.compile(_TAG.format("[AFLPT]C?V|AO"))
_SIGNALS = ("OUT", "PV")


def meaning(header: str) -> str:
    """The header in words that mean what they say. Most come back as they are."""
    path = _PATH.fullmatch(header)
    if not path:
        return header
    module, block, parameter = (
        path["module"],
        (path["block"] or "").upper(),
        path["parameter"].upper(),
    )
    is_output = block == "AO" or (not block and _VALVE.fullmatch(module))
    is_input = block == "AI" or (
        not block and parameter == "OUT" and _TRANSMITTER.fullmatch(module)
    )
    if is_output and parameter in (*_SIGNALS, "SP", "READBACK"):
        return f"{module} valve output"
    if is_input and parameter in _SIGNALS:
        return f"{module} measurement"
    if parameter == "OUT" and (block or path["field"]):
        return f"{module} OP"
    return f"{module} {parameter}" if path["field"] else header
