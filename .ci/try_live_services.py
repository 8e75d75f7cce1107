"""Run `fetch` against the real services, for one small field in each country. No test runs this.

Its results stay in the folder that is given, to be looked at in QGIS over an aerial photograph.
"""

import os
import sys
from pathlib import Path

import geopandas
import shapely
from fielddrain.core import api

# Farmland: its longitude, its latitude, and the service that each file must come from.
FIELDS = {
    "iowa": (-93.682, 41.951, {"dem": "USGS 3DEP", "soils": "USDA Soil Data Access", "weather": "Daymet"}),
    "flevoland": (5.6, 52.5, {"dem": "AHN", "weather": "NASA POWER"}),
    "fens": (0.1, 52.6, {"dem": "Environment Agency LIDAR"}),
}
_SIDE = 0.003  # degrees


def works(folder: Path, longitude: float, latitude: float, sources: dict[str, str]) -> bool:
    outline = shapely.box(longitude, latitude, longitude + _SIDE, latitude + _SIDE)
    boundary = geopandas.GeoDataFrame(geometry=[outline], crs=4326)
    try:
        report = api.run("fetch", boundary=boundary, out=folder, what=list(sources), refresh=True)
    except api.FieldDrainError as error:
        print(error)
        return False
    print(*report.lines, *report.warnings, sep="\n")
    if sources != {what: report.summary.get(what, {}).get("source") for what in sources}:
        return False
    return report.summary["dem"]["resolution_m"] is not None and report.summary["dem"]["missing_pct"] < 50


def main(home: Path) -> None:
    if stand_in := os.environ.get("FIELDDRAIN_SERVICES"):
        print(f"FIELDDRAIN_SERVICES is set, so this tries {stand_in}, and not the real services.")
    failed = []
    for name, field in FIELDS.items():
        print(f"== {name}")
        if not works(home / name, *field):
            failed.append(name)
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}.")
    print(f"Every service answered. The files are in {home}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
