import gzip
import io
import json
import mimetypes
import re
import runpy
import subprocess
import sys

import pandas as pd
import pytest
from gunicorn.util import parse_address

from hxsim import Scenario, simulate
from hxsim.web.factory import create_app
from hxsim.web.server import routes
from hxsim.web.server.settings import Settings
from tests.support.callbacks import CALLBACKS, envelope
from tests.support.servers import ROOT
from tests.support.shortcuts import frame


@pytest.mark.parametrize("query", ["noise=0.1&c=simc&c=moderate,dt:0.3&name1=a,%22b", "mode=open"])
def test_the_csv_is_the_frame_at_full_precision(client, query):
    text = client.get(f"/data.csv?{query}").text
    assert text.startswith("run,time_s,sp,pv,co,cop,coi,co_delayed\n")
    # Through text, as pandas 3.0 does not read numbers to their last digit.
    read = pd.read_csv(io.StringIO(text), dtype=str)
    read = read.astype(dict.fromkeys(read.columns[1:], float))
    pd.testing.assert_frame_equal(read, frame(query), check_exact=True)


def test_cells_that_do_not_apply_are_empty(client):
    assert (
        client.get("/data.csv?mode=open").text.split("\n")[1] == "Open loop,0.0,,140.0,39.0,,,39.0"
    )


@pytest.mark.parametrize(("name", "cell"), [("=1%2B1", "'=1+1"), ("a;@b", '"a;\'@b"')])
def test_a_name_is_no_formula(client, name, cell):
    assert client.get(f"/data.csv?name1={name}").text.split("\n")[1].startswith(f"{cell},")


def test_the_summary_is_strict_json(client):
    query = "c=conservative&c=manual,kc:5,ti:1"
    answer = json.loads(client.get(f"/summary.json?{query}").text, parse_constant=pytest.fail)
    assert answer == simulate(Scenario.from_query(query)).summary()


@pytest.mark.parametrize("route", ["data.csv", "summary.json"])
def test_a_bad_link_gets_400_naming_every_fault(client, route):
    answer = client.get(f"/{route}?tp=0&<b>=1")
    assert (answer.status_code, answer.mimetype) == (400, "text/plain")
    assert re.fullmatch(r"tp: .*\n<b>: .*\n", answer.text)


def test_health(client):
    assert client.get("/healthz").text == "OK"


@pytest.mark.parametrize(
    "path", ["/nope", "/healthz/x", "/assets/nope.js", "/_mcp", "/_dash-component-suites/os/x.js"]
)
def test_unknown_paths_get_404(client, path):
    assert client.get(path).status_code == client.head(path).status_code == 404


def test_the_preview_is_escaped(client):
    page = client.get('/?title="><b>{%25scripts%25}&name1=<i>').text
    assert (
        '<meta property="og:title" content="&quot;&gt;&lt;b&gt;&#123;%scripts%} · hxsim">' in page
    )
    assert "&lt;i&gt; and Moderate on a process with Kp −0.533 °C/%" in page


def test_scripts_are_strict_and_embedding_is_off_unless_set(client):
    headers = client.get("/").headers
    assert re.search(r"script-src 'self'( 'sha256-\S+')+;", headers["Content-Security-Policy"])
    assert (headers["X-Frame-Options"], headers["X-Content-Type-Options"]) == ("DENY", "nosniff")
    embeddable = create_app(Settings(frame_ancestors="https://wiki.test")).server.test_client()
    headers = embeddable.get("/").headers
    assert headers["Content-Security-Policy"].endswith("frame-ancestors https://wiki.test")
    assert "X-Frame-Options" not in headers


@pytest.mark.parametrize("name", ["HXSIM_PREFIX", "HXSIM_FRAME_ANCESTORS"])
def test_a_bad_setting_is_named(monkeypatch, name):
    monkeypatch.setenv(name, 'a;"b')
    with pytest.raises(SystemExit, match=name):
        Settings.from_environment()


def test_files_are_compressed_and_kept_by_the_browser(client):
    addresses = re.findall(r'(?:src|href)="(/[^"]+)"', client.get("/").text)
    for name in ("plotly.min.js", "assets/page.js", "assets/base.css"):
        assert any(name in address for address in addresses)
    for address in addresses:
        with client.get(address, headers={"Accept-Encoding": "gzip"}) as packed:
            assert packed.cache_control.max_age >= 365 * 86400
            assert packed.content_encoding == "gzip"


def test_no_file_is_compressed_twice(client, monkeypatch):
    """A first visit also takes the parts of Dash that load later."""
    addresses = re.findall(r'(?:src|href)="(/[^"]+)"', client.get("/").text)
    addresses += [
        f"/_dash-component-suites/dash/dcc/async-{part}.js" for part in ("graph", "slider")
    ]

    def visit():
        for address in addresses:
            with client.get(address, headers={"Accept-Encoding": "gzip"}) as packed:
                assert packed.content_encoding == "gzip"

    visit()
    monkeypatch.setattr(gzip, "compress", lambda *_, **__: pytest.fail("compressed again"))
    visit()


def test_an_unexpected_error_is_logged_and_answered_shortly(client, monkeypatch, caplog):
    monkeypatch.setattr(routes, "simulate", lambda scenario: 1 / 0)
    answer = client.get("/summary.json")
    assert answer.status_code == 500
    assert "ZeroDivision" in caplog.text
    assert "ZeroDivision" not in answer.text


@pytest.mark.parametrize(
    ("body", "headers", "status"),
    [
        (b"{", {}, 400),
        (b"[]", {}, 400),
        (b'{"output": "x"}', {}, 400),
        (b"[" + b"[]," * 90_000 + b"1]", {}, 413),
        (b" " * 30_000_000, {}, 413),
        (gzip.compress(b" " * 50_000_000), {"Content-Encoding": "gzip"}, 413),
        (b"{}", {"Content-Encoding": "gzip"}, 400),
        (b"{}", {"Content-Encoding": "br"}, 415),
        (b"[" * 5000 + b"]" * 5000, {}, 400),
    ],
    ids=["cut", "list", "unknown", "many values", "long", "long unpacked", "no gzip", "br", "deep"],
)
def test_malformed_bodies_are_refused(client, body, headers, status):
    answer = client.post(CALLBACKS, data=body, content_type="application/json", headers=headers)
    assert answer.status_code == status


@pytest.mark.parametrize(
    "value",
    [
        None,
        {"link": 1},
        {"link": "", "entries": [["x", ""]]},
        {"link": "", "pressed": ["remove", ""]},
        {"link": "", "entries": [["c0-origin", "best"]]},
        {"link": "", "pressed": ["sp0-duplicate", ""]},
    ],
)
def test_callback_input_is_validated(app, client, value):
    assert client.post(CALLBACKS, json=envelope(app, "page-request", value)).status_code == 400


def test_a_compressed_request_is_understood(app, client):
    body = json.dumps(envelope(app, "page-request", {"link": "theta=60"})).encode()
    headers = {"Content-Encoding": "gzip", "Content-Type": "application/json"}
    answer = client.post(CALLBACKS, data=gzip.compress(body), headers=headers)
    assert answer.json["response"]["page-reply"]["data"]["link"] == "v=1&theta=60"


def test_files_keep_their_type_whatever_the_registry_says(client, monkeypatch):
    monkeypatch.setattr(mimetypes, "guess_type", lambda *_, **__: ("text/plain", None))
    types = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
    found = re.findall(r'(?:src|href)="/?([^"?]+\.(js|css|svg))[?"]', client.get("/").text)
    assert {suffix for _, suffix in found} == set(types)
    for address, suffix in found:
        with client.get(f"/{address}") as answer:
            assert answer.mimetype == types[suffix]


def test_answers_are_compressed_without_isal():
    program = """
import gzip, sys
sys.modules["isal"] = None
from hxsim.web.factory import create_app
answer = create_app().server.test_client().get("/", headers={"Accept-Encoding": "gzip"})
assert b"<title>" in gzip.decompress(answer.data)
"""
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)


@pytest.mark.parametrize("host", ["::", "[::]", "::1", "0.0.0.0", "localhost"])
def test_gunicorn_understands_the_host(monkeypatch, host):
    monkeypatch.setenv("HXSIM_HOST", host)
    monkeypatch.setenv("PORT", "81")
    bind = runpy.run_path(str(ROOT / "gunicorn.conf.py"))["bind"]
    assert parse_address(bind) == (host.strip("[]"), 81)
