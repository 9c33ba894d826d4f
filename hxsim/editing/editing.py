"""One round of editing: the link so far and the user's latest actions give the next scenario."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

from hxsim.editing import entries, following
from hxsim.editing.commands import COMMANDS, REPLACING, surviving
from hxsim.inputs.errors import InputError
from hxsim.scenario.provenance import as_chosen
from hxsim.scenario.scenario import Scenario, read_link
from hxsim.vendor.settings import awaited_span
from hxsim.web.controls import LONGEST_ENTRY

_Name = Annotated[str, Field(max_length=20)]
_MOST_CONTROLS = 400


class EditRequest(BaseModel):
    """What `assets/page.js` sends."""

    model_config = ConfigDict(extra="forbid")

    link: str
    entries: list[tuple[_Name, Annotated[str, Field(max_length=LONGEST_ENTRY)]]] = Field(
        default=[], max_length=_MOST_CONTROLS
    )
    pressed: tuple[_Name, str] | None = None  # a button's name and value
    fitted: str = ""  # the link of the fit that is on show, whose "As found" is to be worded
    hurried: bool = False  # in the middle of a drag: a request for the full plot will follow
    shape: list[int] | None = None  # how many cards and rows the page has; None as a link opens


@dataclass(frozen=True)
class Edited:
    scenario: Scenario
    drafts: entries.Entries  # refused entries: they stay in their controls and are sent again
    errors: dict[str, str]  # the reason for each
    link_problems: list[InputError]
    message: str  # why the button did nothing, or what the page did by itself
    replaced: bool

    @property
    def outdating(self) -> list[str]:
        """Why the plots do not show what was entered."""
        scenario, errors = self.scenario, self.errors
        reasons = [why for name, why in errors.items() if entries.affects_plots(scenario, name)]
        return reasons + ([fault.reason] if (fault := awaited_span(scenario)) else [])


def edit(request: EditRequest) -> Edited:
    before, problems = read_link(request.link)
    command, value = request.pressed or ("", "")
    entered = request.entries
    if command and command not in COMMANDS:  # a button can also stand for an entry
        entered = [*entered, (command, value)]
    scenario, drafts, errors = _enter(before, entries.in_force(entered))
    message, replaced = following.announcement(before, scenario), False
    if command in COMMANDS:
        try:
            if command in ("add-best", "add-present") and errors:
                raise InputError(command, "Correct the marked entry first.")
            scenario = COMMANDS[command](scenario, value)
        except InputError as error:
            message = error.reason
        else:
            scenario, drafts, errors = _enter(scenario, surviving(drafts, command, value))
            replaced = command in REPLACING
    if command not in ("open", "add-best"):
        scenario = following.without_old_claims(before, scenario)
    return Edited(scenario, drafts, errors, problems, message, replaced)


def _enter(
    before: Scenario, entered: entries.Entries
) -> tuple[Scenario, entries.Entries, dict[str, str]]:
    scenario, drafts, errors = entries.apply(before, entered)
    accepted = [entries.key_of(name) for name in entered if name not in drafts]
    for name, text in entered.items():
        if name not in drafts:
            scenario = entries.in_typed_unit(scenario, name, text)
    keep_unit = any(entries.is_bare_time(*entry) for entry in entered.items())
    scenario = following.follow(before, as_chosen(scenario, accepted), keep_unit=keep_unit)
    return scenario, drafts, errors
