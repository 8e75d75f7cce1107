"""Asking a service: where the request goes, how often it is tried, and how much is taken."""

import os
import re
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import TypeVar
from urllib.parse import urlencode, urljoin, urlsplit

from ..errors import CancelledError, InputError
from ..progress import Progress
from ..sources import WebReply, WebRequest, WebSender
from .faults import ReplyError, complaint
from .kept_replies import KeptReplies
from .sender import TIMED_OUT
from .service import Service, ServiceError

T = TypeVar("T")
Fields = Sequence[tuple[str, str]]

PAUSES = (1.0, 3.0)  # seconds before the second try and the third
MOST_BYTES = 40_000_000  # Soil Data Access stops at 32 MB, and a tile of heights is at most 16.
_STAND_IN = "FIELDDRAIN_SERVICES"
_MOST_REDIRECTS = 3
_POLL = 0.1  # seconds


@dataclass(frozen=True)
class Question:
    """`fields` hold only constants and numbers that were formatted here."""

    service: Service
    fields: Fields
    path: str = ""  # After the service's own address.
    posted: bool = False

    def __str__(self) -> str:
        return f"{self.service.url}{self.path}?{urlencode(self.fields, safe=',()/')}"


@dataclass
class WebClient:
    send: WebSender
    kept: KeptReplies
    progress: Progress
    seconds: float
    refresh: bool = False  # Pass over the kept replies.
    requests: int = 0
    days: dict[str, date] = field(default_factory=dict)  # Of each service's oldest reply that was used.

    def ask(self, question: Question, read: Callable[[bytes], T | None]) -> T | None:
        """`read` raises ReplyError for a bad reply. It gives None for one without data, which is not kept."""
        if not self.refresh and (kept := self.kept.get(str(question))):
            body, day = kept
            try:
                answer = read(body)
            except ReplyError:
                answer = None
            if answer is not None:
                self.days[question.service.name] = min(day, self.fetched(question.service))
                return answer
        return self._ask_afresh(question, read)

    def fetched(self, service: Service) -> date:
        return self.days.get(service.name, date.today())

    def _ask_afresh(self, question: Question, read: Callable[[bytes], T | None]) -> T | None:
        pauses = list(PAUSES)
        while True:
            reply = self._exchange(question)
            try:
                _check(reply)
                answer = read(reply.body)
            except ReplyError as error:
                if not (error.passing and pauses):
                    raise _failure(question.service, reply, error, len(PAUSES) - len(pauses) + 1) from None
                self._wait(pauses.pop(0))
                continue
            if answer is not None:
                self.kept.put(str(question), reply.body)
            return answer

    def _exchange(self, question: Question) -> WebReply:
        """Only redirects within the host are followed, since the user was told where the field's place goes."""
        url = destination(question.service) + urlsplit(question.service.url).path + question.path
        form = urlencode(question.fields).encode() if question.posted else None
        if form is None:
            url += "?" + urlsplit(str(question)).query
        for _ in range(_MOST_REDIRECTS + 1):
            self._stop_if_cancelled()
            self.requests += 1
            reply = self.send(WebRequest(url, form, self.seconds, MOST_BYTES), self.progress.cancelled)
            self._stop_if_cancelled()
            onward = _within_host(url, reply.redirect) if reply.status // 100 == 3 else ""
            if not onward:
                break
            url = onward
        return reply

    def _wait(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            self._stop_if_cancelled()
            time.sleep(_POLL)

    def _stop_if_cancelled(self) -> None:
        if self.progress.cancelled():
            raise CancelledError


def destination(service: Service) -> str:
    """The scheme and host that its requests go to."""
    stand_in = os.environ.get(_STAND_IN)
    if stand_in is None:
        return f"https://{service.host}"
    # A value that is mistyped or empty must not fall back on the real services.
    if not re.fullmatch(r"https?://([\w.-]+|\[[\da-f:]+\])(:\d{1,5})?/?", stand_in):
        raise InputError(
            f"{_STAND_IN} is {stand_in!r}, but must be like http://127.0.0.1:8000. Correct it, or remove it."
        )
    return stand_in.rstrip("/")


def _within_host(url: str, redirect: str) -> str:
    try:
        new = urlsplit(urljoin(url, redirect))
    except ValueError:
        return ""
    old = urlsplit(url)
    return new._replace(scheme=old.scheme).geturl() if redirect and new.netloc == old.netloc else ""


def _check(reply: WebReply) -> None:
    if not reply.status:
        raise ReplyError(reply.fault)
    if len(reply.body) > MOST_BYTES:
        raise ReplyError(f"its reply was larger than {MOST_BYTES / 1e6:g} MB, which no sound one is", passing=False)
    if reply.status // 100 == 3:
        raise ReplyError("it sent the request on to another address, which was not followed", passing=False)
    if reply.status // 100 != 2:
        said = complaint(reply.body)
        fault = f"it answered with status {reply.status}" + (f': "{said}"' if said else "")
        raise ReplyError(fault, passing=reply.status >= 500 or reply.status in (408, 429))


def _failure(service: Service, reply: WebReply, error: ReplyError, tries: int) -> ServiceError:
    if reply.fault == TIMED_OUT:
        cure = "Try again later. On a slow line, raise the time-out (timeout)."
    elif not reply.status:
        cure = "Check the internet connection and any proxy, and try again."
    elif error.passing:
        cure = "Try again later."
    else:
        cure = "If that goes on, the service may have changed: get the data from its website."
    how_often = f" {tries} times" if tries > 1 else ""
    fault = str(error) if str(error).endswith('."') else f"{error}."
    return ServiceError(f"{service.name} failed{how_often}: {fault} {cure}", reply.status, reply.body)
