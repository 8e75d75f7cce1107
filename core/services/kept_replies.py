"""Sound replies are kept beside the results, so that a stopped run resumes and no request is made twice."""

import gzip
import hashlib
import io
import zlib
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from ..exports.files.staging import Stage


@dataclass(frozen=True)
class KeptReplies:
    """gzip gives each a checksum, and a date that survives copying."""

    folder: Path

    def get(self, question: str) -> tuple[bytes, date] | None:
        """The reply and the day on which it came. A damaged one counts as none."""
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(self._path(question).read_bytes())) as file:
                body = file.read()
                return (body, date.fromtimestamp(file.mtime)) if file.mtime else None
        except (OSError, EOFError, zlib.error):
            return None

    def put(self, question: str, body: bytes) -> None:
        with Stage() as stage:
            stage.file(self._path(question)).write_bytes(gzip.compress(body, compresslevel=1))
            stage.commit()

    def _path(self, question: str) -> Path:
        return self.folder / f"{hashlib.sha256(question.encode()).hexdigest()[:24]}.gz"
