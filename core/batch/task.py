"""One field's design as a parcel of work. It carries all that it needs, so a worker needs none of the user's files."""

import dataclasses
import hashlib
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ..errors import CancelledError, FieldDrainError
from ..exports.design_file.writer import write_design
from ..network.catalogue import Catalogue
from ..network.costs.prices import PriceList
from ..pipelines.design import design_site
from ..progress import SILENT, Progress
from ..settings import Settings
from ..site.model import Site
from ..version import program_version
from .outcome import Outcome, failure, outcome_of


@dataclass(frozen=True, eq=False)
class Task:
    site: Site
    settings: Settings
    catalogue: Catalogue
    prices: PriceList
    version: str = dataclasses.field(default_factory=program_version)

    def fingerprint(self) -> str:
        """Changes with whatever could change the design, and not with the names or the dates of the input files."""
        digest = hashlib.sha256()
        for part in _content(dataclasses.replace(self, site=dataclasses.replace(self.site, warnings=()))):
            digest.update(f"{len(part)}:".encode())
            digest.update(part)
        return digest.hexdigest()


def carry_out(task: Task, progress: Progress = SILENT) -> tuple[Outcome, bytes]:
    """The outcome and the design file's content, which is empty if the design failed."""
    try:
        if task.version != program_version():
            raise FieldDrainError(f"A worker has Field Drain {program_version()}. Install {task.version} there.")
        design = design_site(task.site, task.settings, progress, catalogue=task.catalogue, prices=task.prices)
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "design.gpkg")
            write_design(design, file)
            return outcome_of(design), file.read_bytes()
    except CancelledError:
        raise
    except Exception as error:  # Whatever it is, the other fields go on.
        return failure(error), b""


def _content(value: Any) -> Iterator[bytes]:
    if dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            yield field.name.encode()
            yield from _content(getattr(value, field.name))
    elif isinstance(value, pd.DataFrame):
        yield from _content([(name, column.tolist()) for name, column in value.items()])
    elif isinstance(value, tuple | list):
        yield str(len(value)).encode()
        for item in value:
            yield from _content(item)
    elif isinstance(value, np.ndarray):
        yield from (str(value.shape).encode(), value.tobytes())
    elif isinstance(value, shapely.Geometry):
        yield shapely.to_wkb(value)
    elif isinstance(value, CRS):
        yield value.to_wkt().encode()
    else:
        yield ascii(value.item() if isinstance(value, np.generic) else value).encode()
