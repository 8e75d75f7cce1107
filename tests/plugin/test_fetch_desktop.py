"""Draw the field, press once, and design, in the real QGIS desktop. fetch_tour.py has the clicks."""

from pathlib import Path

import pyogrio
import pytest
import shapely
from pypdf import PdfReader
from support import stand_in
from support.tours import run_tour


def test_from_a_drawn_boundary_to_an_exported_plan_on_fetched_heights_and_soils(server, tmp_path):
    seen = run_tour(tmp_path, "plugin.fetch_tour", without=("rasterio",), seconds=900)
    assert "USGS 3DEP, USDA Soil Data Access, Daymet" in seen["notice"]
    assert "1 m, surveyed 2020 to 2021" in seen["fetched"] and "is exported" in seen["exported"]
    assert (seen["clicks to the plan"], seen["clicks to the package"]) == (9, 14)

    home = tmp_path / "north drainage"
    plan = home / "Plan 1.gpkg"
    assert set(pyogrio.read_dataframe(plan, layer="soil_units")["name"]) == {"L1 Clarion", "C2 Webster"}
    x, y, invert = shapely.get_coordinates(pyogrio.read_dataframe(plan, layer="laterals").geometry, include_z=True).T
    assert sorted(stand_in.ground(x, y) - invert)[len(x) // 2] == pytest.approx(1.25, abs=0.2)
    (sheets,) = tmp_path.glob("*package/plans.pdf")
    text = " ".join(PdfReader(sheets).pages[0].extract_text().split())
    assert "USGS 3DEP" in text and "USDA Soil Data Access" in text

    # The project was then saved, and the button pressed again.
    assert len({str(request) for request in server.asked}) == len(server.asked)
    assert seen["layers"][0] == seen["layers"][1]
    assert all(Path(file).is_relative_to(home) and Path(file).exists() for file in [*seen["sources"], seen["weather"]])
