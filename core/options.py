"""Declaring a setting once. Flags, Processing parameters, TOML keys and the reference table are built from that."""

import dataclasses
import difflib
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any, Self

from .errors import InputError
from .units import PLAIN, Quantity

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


@dataclass(frozen=True)
class Option:
    """One setting. `kind` is float, int, bool, str, or tuple for a list of numbers."""

    default: Any
    label: str
    help: str
    kind: type
    quantity: Quantity | None = None
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    words: tuple[str, ...] = ()  # Unlike `choices`, any number of these. The value is them with spaces between.
    advanced: bool = True
    required: bool = False
    column_of: str = ""  # The input whose column this setting names, so that a dialog can offer a list.
    stored: bool = True  # False for what a shared settings file must not decide, such as where data is sent.

    @property
    def default_text(self) -> str:
        """The default as a user would type it; empty where there is none."""
        values = self.default if self.kind is tuple else (self.default,)
        if self.default is None or self.kind is str:
            return self.default or ""
        return str(self.default).lower() if self.kind is bool else ", ".join(f"{value:g}" for value in values)

    @property
    def range_text(self) -> str:
        if math.isinf(self.high):
            return "" if math.isinf(self.low) else f"at least {self.low:g}"
        return f"at most {self.high:g}" if math.isinf(self.low) else f"from {self.low:g} to {self.high:g}"

    def range_in(self, unit: str) -> str:
        """With the unit. Converted limits are rounded inwards, so that each can be typed as it stands."""
        limits = self
        if (factor := (self.quantity or PLAIN).factor(unit)) != 1:
            low, high = _rounded(self.low / factor, ROUND_CEILING), _rounded(self.high / factor, ROUND_FLOOR)
            limits = dataclasses.replace(self, low=low, high=high)
        return limits.range_text and f"{limits.range_text} {unit}".rstrip()

    def checked(self, name: str, value: Any) -> Any:
        """The value in its proper type and metric unit."""
        if is_unset(value):
            if self.required:
                raise InputError(f"{self.label} ({name}) is missing. {self.help}")
            return self.default
        try:
            return self._converted(value)
        except (TypeError, ValueError) as error:
            raise InputError(f"Setting {name} ({self.label}) is {value!r}, but must be {error}.") from None

    def _converted(self, value: Any) -> Any:
        if self.kind is bool:
            if str(value).lower() not in _TRUTH:
                raise ValueError("true or false")
            return _TRUTH[str(value).lower()]
        if self.words:
            return self._chosen_words(value)
        if self.kind is str:
            if not self.choices:
                return str(value)
            for choice in self.choices:
                if choice.lower() == str(value).strip().lower():
                    return choice
            raise ValueError(f"one of {', '.join(self.choices)}")
        if self.kind is tuple:
            parts = value.split(",") if isinstance(value, str) else value if hasattr(value, "__iter__") else [value]
            return tuple(self._number(part) for part in parts)
        number = self._number(value)
        if self.kind is int and not number.is_integer():
            raise ValueError("a whole number")
        return self.kind(number)

    def _chosen_words(self, value: Any) -> str:
        text = " ".join(map(str, value)) if isinstance(value, list | tuple | set) else str(value)
        chosen = set(text.lower().replace(",", " ").split())
        if not chosen or chosen - set(self.words):
            raise ValueError(f"one or more of {', '.join(self.words)}")
        return " ".join(word for word in self.words if word in chosen)

    def _number(self, value: Any) -> float:
        quantity = self.quantity or PLAIN
        number = quantity.parse(str(value))
        if not (math.isfinite(number) and self.low <= number <= self.high):
            raise ValueError(self.range_in(quantity.unit_of(str(value))) or "a finite number")
        return number


def _rounded(number: float, way: str) -> float:
    return float(Context(prec=3, rounding=way).create_decimal(f"{number:.12g}"))


def option(default: Any, label: str, help: str, *, kind: type | None = None, **details: Any) -> Any:
    """A field of an `Options` class. Give `kind` where the default is None."""
    declared = Option(default, label, help, kind or type(default), **details)
    return dataclasses.field(default=default, metadata={"option": declared})


def is_unset(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value)


def unknown_setting(name: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(name.lower(), known, n=1)
    cure = f"Did you mean {close[0]}?" if close else "The manual's page on settings lists them all."
    return f"There is no setting called {name}. {cure}"


@dataclass(frozen=True, kw_only=True)
class Options:
    """A group of settings, checked when it is made. Values may be text with a unit, such as "4 ft"."""

    def __post_init__(self) -> None:
        for name, declared in self.declared().items():
            object.__setattr__(self, name, declared.checked(name, getattr(self, name)))
        self._check_together()

    def _check_together(self) -> None:
        """Raise InputError where settings contradict each other. An override calls super()."""

    @classmethod
    def declared(cls) -> dict[str, Option]:
        return {field.name: field.metadata["option"] for field in dataclasses.fields(cls)}

    @classmethod
    def shared(cls, name: str, **changes: Any) -> Any:
        """One of these settings, as a field of another `Options` class."""
        declared = dataclasses.replace(cls.declared()[name], **changes)
        return dataclasses.field(default=declared.default, metadata={"option": declared})

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> Self:
        known = cls.declared()
        for name in values:
            if name not in known:
                raise InputError(unknown_setting(name, known))
        return cls(**values)

    def to_mapping(self) -> dict[str, Any]:
        return {name: value for name in self.declared() if (value := getattr(self, name)) is not None}
