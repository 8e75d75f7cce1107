"""What is declared of a service."""

from dataclasses import dataclass
from urllib.parse import urlsplit

import shapely
from shapely.geometry.base import BaseGeometry

from ..errors import FieldDrainError


@dataclass(frozen=True, kw_only=True)
class Service:
    name: str
    url: str
    licence: str  # A sentence, as it stands on the plan.
    region: BaseGeometry  # In longitude and latitude. Near its edge, the service's own answer decides.

    @property
    def host(self) -> str:
        return urlsplit(self.url).netloc

    def covers(self, longitude: float, latitude: float) -> bool:
        return bool(shapely.intersects_xy(self.region, longitude, latitude))


class ServiceError(FieldDrainError):
    """A service did not give what was asked for. `status` and `body` are those of its last reply."""

    def __init__(self, message: str, status: int = 200, body: bytes = b"") -> None:
        super().__init__(message)
        self.status = status
        self.body = body
