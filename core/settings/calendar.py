"""Days of the year, as settings name them."""

import re
from datetime import date

from ..errors import InputError

MonthDay = tuple[int, int]


def month_and_day(name: str, text: str) -> MonthDay | None:
    """The value of the setting `name`; None where it is left empty."""
    if not text:
        return None
    try:
        month, day = map(int, re.findall(r"\d+", text) if re.fullmatch(r"\s*\d\d?-\d\d?\s*", text) else ())
        date(2000, month, day)
    except ValueError:
        raise InputError(
            f"Setting {name} is {text!r}, but must be a month and day, such as 04-15 for 15 April."
        ) from None
    return month, day


def written(when: MonthDay) -> str:
    return f"{when[0]:02}-{when[1]:02}"


def iso_date(name: str, text: str) -> date | None:
    try:
        return date.fromisoformat(text.strip()) if text else None
    except ValueError:
        raise InputError(f"Setting {name} is {text!r}, but must be a date like 2011-12-31.") from None
