"""What a run tells its user."""

import json
import math
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Report:
    """`summary` is for programs: JSON values, metric, the unit in each key. `lines` say the same to people."""

    summary: dict[str, Any]
    lines: list[str]
    warnings: list[str] = field(default_factory=list)
    failed: bool = False  # Part of the work could not be done: exit status 1.

    def to_json(self) -> str:
        """The summary and the warnings as one object."""
        return json.dumps(_strict({**self.summary, "warnings": self.warnings}))


def _strict(value: Any) -> Any:
    """JSON has no NaN or infinity, so they become null."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
