"""Ctrl+C, which a terminal sends to the whole group of processes."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.servers import ROOT
from tests.support.waiting import until

SERVE = ["-m", "hxsim", "serve", "--port", "0"]


def start(arguments):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, *arguments], cwd=ROOT, process_group=0, **pipes)


def check_stops_quietly(process):
    os.killpg(process.pid, signal.SIGINT)
    _, errors = process.communicate()  # which waits for the helper too, as it shares stderr
    assert (errors, process.returncode) == (b"", 0)


@pytest.mark.parametrize("arguments", [SERVE, ["app.py"]], ids=["hxsim serve", "app.py"])
def test_while_the_libraries_load(arguments):
    process = start(arguments)
    until(lambda: "numpy" in Path(f"/proc/{process.pid}/maps").read_text())
    check_stops_quietly(process)


@pytest.mark.slow
def test_while_the_helper_starts():
    process = start(SERVE)
    assert process.stdout.readline().startswith(b"hxsim is at")
    check_stops_quietly(process)
