"""Warnings about an input, which reach the report of whichever tool read it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_REMARKS: ContextVar[list[str] | None] = ContextVar("remarks", default=None)


@contextmanager
def gathered_remarks() -> Iterator[list[str]]:
    remarks: list[str] = []
    token = _REMARKS.set(remarks)
    try:
        yield remarks
    finally:
        _REMARKS.reset(token)


def remark(text: str) -> None:
    if (remarks := _REMARKS.get()) is not None and text not in remarks:
        remarks.append(text)


def some_of_its(count: int, total: int, noun: str) -> str:
    """Such as "2 of its 5 points", "its 5 points" or "its point"."""
    if count < total:
        return f"{count} of its {total} {noun}s"
    return f"its {noun}" if total == 1 else f"its {total} {noun}s"
