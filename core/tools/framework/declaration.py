"""What a tool declares and is given."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import Any, Generic, TypeVar

from ...options import Options
from ...progress import Progress
from ...report import Report
from ...sources import RasterOpener, RasterWriter, WebSender

OptionsT = TypeVar("OptionsT", bound=Options)


class Data(Enum):
    """What an input or output holds."""

    POLYGONS = auto()  # As inputs, these five arrive as a FeatureSource.
    LINES = auto()
    POINTS = auto()
    SHAPES = auto()
    TABLE = auto()  # With or without geometry.
    RASTER = auto()  # A RasterSource.
    DESIGN = auto()  # The rest arrive as a Path.
    FILE = auto()
    FOLDER = auto()
    CHART = auto()


@dataclass(frozen=True)
class Input:
    """`name` gives the flag (--own-mains) and the Processing parameter (OWN_MAINS).

    Several layers, tables or tiles for one input arrive joined as one source. Several of anything else are refused.
    """

    name: str
    data: Data
    label: str
    help: str
    required: bool = True
    positional: bool = False
    advanced: bool = False
    several: bool = False  # For a FILE: any number may be given, and they arrive as a tuple of paths.

    @property
    def takes_several(self) -> bool:
        return self.several or self.data not in (Data.DESIGN, Data.FILE, Data.FOLDER, Data.CHART)


@dataclass(frozen=True)
class Output:
    """The main output is named "out": --out on the command line and OUTPUT in Processing."""

    name: str
    data: Data
    label: str
    suffixes: tuple[str, ...] = ()  # The allowed ones, the default first; none for a folder.
    required: bool = True
    resumable: bool = False  # Written in place, because a stopped run must find what it has finished.


@dataclass(frozen=True)
class Job(Generic[OptionsT]):
    """One run. `inputs` and `outputs` lack the optional ones that were not given."""

    inputs: Mapping[str, Any]
    options: OptionsT
    outputs: Mapping[str, Path]
    progress: Progress
    write_raster: RasterWriter
    open_raster: RasterOpener
    send: WebSender | None = None  # None for that of the standard library.


@dataclass(frozen=True)
class Tool:
    name: str
    title: str
    group: str
    help: str  # Plain text. The first sentence stands alone.
    inputs: tuple[Input, ...]
    options: type[Options]
    outputs: tuple[Output, ...]
    run: Callable[[Job[Any]], Report]
