"""What the server tells the browser to show in the parts of the page that stay in place.

Rebuilding a control would take the focus from it and end a drag, so `assets/controls.js`
copies these into the existing elements instead.
"""

from dataclasses import dataclass, field


@dataclass
class View:
    values: dict[str, str] = field(default_factory=dict)  # by a control's name
    placeholders: dict[str, str] = field(default_factory=dict)  # likewise
    errors: dict[str, str] = field(default_factory=dict)  # likewise
    locked: list[str] = field(default_factory=list)  # the names of controls that cannot be used
    texts: dict[str, str] = field(default_factory=dict)  # by the key in `data-text`
    flags: list[str] = field(default_factory=list)  # for `data-if` and `data-on`

    def flag(self, name: str, condition: object = True) -> None:
        if condition:
            self.flags.append(name)
