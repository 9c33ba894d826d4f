"""Results by link."""

from hxsim import Scenario, simulate


def frame(query):
    return simulate(Scenario.from_query(query)).to_frame()


def summary(query):
    """Of the first run."""
    return simulate(Scenario.from_query(query)).summary()["runs"][0]


def typed(ask, link, entries):
    """Box by box, as the page sends it. Of the keystrokes in one box, only the last counts."""
    answer = ask(link)
    for entry in entries:
        answer = ask(answer["link"], *answer["drafts"], entry)
    return answer
