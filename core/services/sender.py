"""Sending one request with the standard library, for the command line and Python."""

import time
from collections.abc import Callable
from http.client import HTTPException, HTTPResponse, IncompleteRead
from urllib.parse import urlsplit
from urllib.request import HTTPHandler, HTTPSHandler, OpenerDirector, ProxyHandler, Request

from ..sources import WebReply, WebRequest
from ..version import program_version

TIMED_OUT = "it took too long"
CUT_OFF = "its reply was cut off"
FORM_TYPE = "application/x-www-form-urlencoded"
_OWN_COMPUTER = ("127.0.0.1", "::1", "localhost")
_CHUNK = 1 << 16


def send_directly(request: WebRequest, cancelled: Callable[[], bool]) -> WebReply:
    """A WebSender. It takes the system's proxy, and knows no scheme but HTTP and HTTPS."""
    opener = OpenerDirector()
    opener.add_handler(HTTPHandler())
    opener.add_handler(HTTPSHandler())
    if urlsplit(request.url).hostname not in _OWN_COMPUTER:
        opener.add_handler(ProxyHandler())
    message = Request(request.url, request.form, {"User-Agent": f"FieldDrain/{program_version()}"})
    deadline = time.monotonic() + request.seconds
    try:
        with opener.open(message, timeout=request.seconds) as response:
            body = _body(response, request.most_bytes, deadline, cancelled)
            return WebReply(response.status, body, redirect=response.headers.get("Location", ""))
    except IncompleteRead:
        return WebReply(0, fault=CUT_OFF)
    except (OSError, HTTPException) as error:
        cause = getattr(error, "reason", error)
        if isinstance(cause, TimeoutError):
            return WebReply(0, fault=TIMED_OUT)
        return WebReply(0, fault=str(getattr(cause, "strerror", None) or cause))


def _body(response: HTTPResponse, most_bytes: int, deadline: float, cancelled: Callable[[], bool]) -> bytes:
    body = bytearray()
    while chunk := response.read1(_CHUNK):
        body += chunk
        if len(body) > most_bytes:
            return bytes(body)
        if cancelled() or time.monotonic() > deadline:
            raise TimeoutError
    if response.length:  # What its heading promised, less what came.
        raise IncompleteRead(b"")
    return bytes(body)
