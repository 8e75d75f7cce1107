"""The guard that keeps the suite on the loopback address. What would go elsewhere is stopped, and fails its test."""

import ipaddress
import os
import socket
import sys
from urllib.parse import urlsplit

VARIABLE = "FIELDDRAIN_SERVICES"
strays = []  # Kept as well as raised, because the code under test may catch the error.
_closed_port = socket.socket()


class StrayError(OSError):
    pass


def install():
    """Programs that tests start inherit the variable, and so reach only a port of ours that refuses them."""
    from fielddrain.core.sources import WebRequest

    _closed_port.bind(("127.0.0.1", 0))
    os.environ[VARIABLE] = f"http://127.0.0.1:{_closed_port.getsockname()[1]}"
    sys.addaudithook(_audit)
    # Qt's sockets are out of Python's sight, so a request is checked as it is made, before either sender has it.
    make = WebRequest.__init__

    def checked(request, *arguments, **named):
        make(request, *arguments, **named)
        _allow(urlsplit(request.url).hostname)

    WebRequest.__init__ = checked


def _audit(event, arguments):
    if event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        _allow(arguments[1][0])
    elif event in ("socket.getaddrinfo", "socket.gethostbyname") and arguments[0]:
        _allow(arguments[0])
    elif event == "subprocess.Popen":
        _, words, _, variables = arguments
        if {"fetch", "fielddrain:fetch"} & set(map(str, words)):
            given = os.environ if variables is None else variables
            _allow(urlsplit(given.get(VARIABLE, "")).hostname or "the real services")


def _allow(host):
    host = host.decode() if isinstance(host, bytes) else str(host)
    try:
        is_ours = ipaddress.ip_address(host).is_loopback
    except ValueError:
        is_ours = host == "localhost"
    if not is_ours:
        strays.append(host)
        raise StrayError(f"Tests stay on the loopback address, but this would go to {host}.")
