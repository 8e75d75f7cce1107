"""The units and the datum in which a design is shown."""

import math
import re
from dataclasses import dataclass
from typing import Any

from ...plan.model import Design
from ...units import AREA, DIAMETER, FLOW, HEIGHT_UNITS, LENGTH

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True)
class Measures:
    """Restates metres, as numbers or arrays. `offset` is the metres added to every level."""

    system: str
    height_unit: str
    offset: float = 0.0

    @classmethod
    def of(cls, design: Design, system: str | None = None, offset: float = 0.0) -> "Measures":
        system = system or design.settings.units
        foot = "usft" if design.site.frame.height_unit == "usft" else "ft"
        return cls(system, foot if system == "us" else "m", offset)

    @property
    def unit(self) -> str:
        return LENGTH.unit(self.system)

    def length(self, metres: Any) -> Any:
        return LENGTH.convert(metres, self.system)

    def level(self, metres: Any) -> Any:
        return (metres + self.offset) / HEIGHT_UNITS[self.height_unit]

    def show_length(self, metres: float, decimals: int = 1) -> str:
        return LENGTH.show(metres, self.system, decimals)

    def show_station(self, metres: float) -> str:
        """In US units, hundreds of feet and feet, as 12+07."""
        if self.system != "us" or not math.isfinite(metres):
            return figure(metres, 1)
        return "{}+{:02d}".format(*divmod(round(self.length(metres)), 100))

    def show_level(self, metres: float) -> str:
        return f"{figure(self.level(metres), 2)} {self.unit}"

    def show_area(self, hectares: float) -> str:
        return AREA.show(hectares, self.system, 2)

    def show_diameter(self, millimetres: float) -> str:
        diameter = round(DIAMETER.convert(millimetres, self.system), 1 if self.system == "us" else 0)
        return f"{diameter:g} {DIAMETER.unit(self.system)}"

    @property
    def flow_decimals(self) -> int:
        """Enough for the flow of one short lateral."""
        return 3 if self.system == "us" else 2

    def show_flow(self, litres_a_second: float) -> str:
        return FLOW.show(litres_a_second, self.system, self.flow_decimals)


def figure(value: float, decimals: int) -> str:
    """The same in every locale, and empty where the value is unknown."""
    return f"{value:z.{decimals}f}" if math.isfinite(value) else ""


def one_line(text: str) -> str:
    """The text with a space for each line break or control character, which most formats cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"
