"""The folder of a batch: the designs, a record of each finished one, and the summary."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from geopandas import GeoDataFrame

from .rows import write_features
from .staging import Stage

SUMMARY = "summary"


class BatchFolder:
    """Every file appears whole or not at all, and none takes the place of one of `inputs`."""

    def __init__(self, path: Path, inputs: Iterable[Path]) -> None:
        self.path = path
        self._inputs = list(inputs)
        self.summary = path / f"{SUMMARY}.gpkg"
        with Stage(self._inputs) as stage:  # Refuse a folder that will not do now, and not after the work.
            stage.file(self.summary)

    def design(self, stem: str) -> Path:
        return self.path / "designs" / f"{stem}.gpkg"

    def designs(self) -> list[Path]:
        return sorted(self.design("any").parent.glob("*.gpkg"))

    def read_record(self, stem: str) -> dict[str, Any]:
        """Empty where there is none, or it is damaged."""
        try:
            return dict(json.loads(self._record(stem).read_bytes()))
        except (OSError, TypeError, ValueError):
            return {}

    def is_untouched(self, stem: str) -> bool:
        """Whether the design is byte for byte as it was left. One that is open may have edits in its -wal file."""
        file = self.design(stem)
        if not file.is_file() or file.with_name(f"{file.name}-wal").exists():
            return False
        return self.read_record(stem).get("file") == _digest(file)

    def write_design(self, stem: str, content: bytes, record: Mapping[str, Any]) -> None:
        """The record goes first and comes back last, so it never describes another design than the one there."""
        with Stage(self._inputs) as stage:
            stage.file(self.design(stem)).write_bytes(content)
            self._record(stem).unlink(missing_ok=True)
            stage.commit()
        with Stage(self._inputs) as stage:
            text = json.dumps({**record, "file": _digest(self.design(stem))})
            stage.file(self._record(stem)).write_text(text, encoding="utf-8")
            stage.commit()

    def write_summary(self, rows: GeoDataFrame) -> None:
        with Stage(self._inputs) as stage:
            write_features(stage.file(self.summary), rows, layer=SUMMARY)
            stage.commit()

    def _record(self, stem: str) -> Path:
        return self.path / ".finished" / f"{stem}.json"


def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()
