"""The core's requests, sent through the network classes of QGIS, so that its proxy and certificates hold."""

import time
from collections.abc import Callable
from typing import Any

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QEventLoop, QTimer, QUrl
from qgis.PyQt.QtNetwork import QNetworkReply, QNetworkRequest

from ...core.services.sender import CUT_OFF, FORM_TYPE, TIMED_OUT
from ...core.sources import WebReply, WebRequest

_POLL_MS = 50
_ERRORS = QNetworkReply.NetworkError
_FAULTS = {
    _ERRORS.RemoteHostClosedError: CUT_OFF,
    _ERRORS.TimeoutError: TIMED_OUT,
    _ERRORS.OperationCanceledError: TIMED_OUT,  # By QGIS's own time-out, or by ours.
}


def send_through_qgis(request: WebRequest, cancelled: Callable[[], bool]) -> WebReply:
    """A WebSender. QgsBlockingNetworkRequest would follow any redirect, and take a reply of any size."""
    manager = QgsNetworkAccessManager.instance()
    message = _message(request)
    reply: Any = manager.get(message) if request.form is None else manager.post(message, request.form)
    deadline = time.monotonic() + request.seconds
    body = bytearray()

    def watch() -> None:
        body.extend(reply.readAll().data())
        if len(body) > request.most_bytes or cancelled() or time.monotonic() > deadline:
            loop.quit()

    loop = QEventLoop()
    timer = QTimer()
    timer.timeout.connect(watch)
    timer.start(_POLL_MS)
    reply.readyRead.connect(watch)
    reply.finished.connect(loop.quit)
    try:
        if not reply.isFinished():
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        return _answer(reply, bytes(body), request.most_bytes)
    finally:
        timer.stop()
        reply.readyRead.disconnect(watch)
        reply.abort()
        sip.delete(reply)  # A task's thread has no event loop that would delete it later.


def _message(request: WebRequest) -> QNetworkRequest:
    message = QNetworkRequest(QUrl.fromEncoded(request.url.encode()))
    attributes = QNetworkRequest.Attribute
    message.setAttribute(attributes.RedirectPolicyAttribute, QNetworkRequest.RedirectPolicy.ManualRedirectPolicy)
    # The cache of QGIS would keep an error that came with status 200, and give it to every further try.
    message.setAttribute(attributes.CacheLoadControlAttribute, QNetworkRequest.CacheLoadControl.AlwaysNetwork)
    message.setAttribute(attributes.CacheSaveControlAttribute, False)
    if request.form is not None:
        message.setHeader(QNetworkRequest.KnownHeaders.ContentTypeHeader, FORM_TYPE)
    return message


def _answer(reply: Any, body: bytes, most_bytes: int) -> WebReply:
    status = reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute) or 0
    if len(body) > most_bytes:
        return WebReply(status, body)
    if not reply.isFinished():
        return WebReply(0, fault=TIMED_OUT)
    if reply.error() != _ERRORS.NoError and status < 400:
        return WebReply(0, fault=_FAULTS.get(reply.error(), reply.errorString()))
    redirect = reply.rawHeader(b"Location").data().decode("latin-1")
    return WebReply(status, body + reply.readAll().data(), redirect=redirect)
