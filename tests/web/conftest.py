import pytest

from tests.support.callbacks import CALLBACKS, envelope


@pytest.fixture(scope="session")
def ask(app):
    """Sends an edit as the page does, and gives the new content by id."""

    def ask(link="", *entries, pressed=None):
        request = {"link": link, "entries": list(entries), "pressed": pressed}
        answer = app.server.test_client().post(
            CALLBACKS, json=envelope(app, "page-request", request)
        )
        assert answer.status_code == 200, answer.text
        parts = {
            name: next(iter(props.values())) for name, props in answer.json["response"].items()
        }
        return parts | parts["page-reply"] | parts["page-reply"]["view"]

    return ask
