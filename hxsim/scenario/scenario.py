"""The whole state of a comparison, and the ways to and from its link."""

from dataclasses import dataclass

from hxsim.inputs.errors import InputError
from hxsim.inputs.parameters import check_parameters
from hxsim.scenario import link, old_links
from hxsim.scenario.checks import check_scenario
from hxsim.scenario.controller_form import with_derived_kc
from hxsim.scenario.values import Values


@dataclass(frozen=True, kw_only=True)
class Scenario(Values):
    """A process, the changes made to it, and the tunings to compare. Times are seconds.

    Its keywords are the link's keys. A Scenario is always valid: building a bad one raises
    InputError.
    """

    def __post_init__(self) -> None:
        check_parameters(self)
        check_scenario(self)
        tunings = tuple(with_derived_kc(self, tuning) for tuning in self.tunings)
        object.__setattr__(self, "tunings", tunings)

    @staticmethod
    def from_query(query: str) -> "Scenario":
        """Read a link, or just its query string. Raises InputError naming every fault."""
        return link.read_strictly(query, DEFAULT)

    def to_query(self) -> str:
        """Write the link's query string: `v=1`, then whatever differs from the defaults."""
        return link.write(self, DEFAULT)


DEFAULT = Scenario()


def read_link(query: str) -> tuple[Scenario, list[InputError]]:
    """Read a link for the page: all that is valid in it, and an error for each part left out."""
    scenario, problems = link.read(query, DEFAULT)
    return old_links.upgraded(scenario), problems
