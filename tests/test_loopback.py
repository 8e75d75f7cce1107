"""The suite's guard. Its events are only announced here, so no socket is opened even if the guard were broken."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from fielddrain.core.sources import WebRequest
from support import loopback

ELSEWHERE = "services.invalid"


@pytest.mark.parametrize(
    "stray",
    [
        lambda: sys.audit("socket.connect", None, ("192.0.2.1", 443)),
        lambda: sys.audit("socket.sendto", None, ("2001:db8::1", 53, 0, 0)),
        lambda: sys.audit("socket.getaddrinfo", ELSEWHERE, 443, 0, 0, 0),
        lambda: sys.audit("subprocess.Popen", "fielddrain", ["fielddrain", "fetch"], None, {}),
        lambda: WebRequest(f"https://127.0.0.1.{ELSEWHERE}/wcs", None, 1.0, 1),
    ],
)
def test_what_would_go_elsewhere_is_stopped_and_noted(stray):
    with pytest.raises(loopback.StrayError):
        stray()
    assert loopback.strays.pop()


def test_the_loopback_address_is_open_and_is_where_programs_are_sent():
    sys.audit("socket.connect", None, ("::1", 80, 0, 0))
    sys.audit("socket.getaddrinfo", "localhost", 80, 0, 0, 0)
    sys.audit("subprocess.Popen", "fielddrain", ["fielddrain", "fetch"], None, None)
    assert os.environ[loopback.VARIABLE].startswith("http://127.0.0.1:") and not loopback.strays


def test_a_test_that_swallows_the_refusal_still_fails(tmp_path):
    (tmp_path / "test_stray.py").write_text(
        "import contextlib, sys\n"
        "def test_stray():\n"
        "    with contextlib.suppress(OSError):\n"
        f"        sys.audit('socket.gethostbyname', {ELSEWHERE!r})\n"
    )
    path = os.pathsep.join([str(Path(__file__).parent), *sys.path])
    variables = os.environ | {"PYTHONPATH": path, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTEST_ADDOPTS": ""}
    command = [sys.executable, "-m", "pytest", "-p", "support.running"]
    run = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True, check=False)
    assert run.returncode == 1 and ELSEWHERE in run.stdout
