"""Whole designs from real files, as their owners saved them."""

import geopandas
import pytest
import rasterio
from fielddrain.core.cli.main import main
from fielddrain.core.readers.plans.design_file import read_design
from rasterio import warp
from support.files import STATE_PLANE_FEET, US_FOOT
from support.outside import real_data, site_inputs


def command(*words, **flags):
    named = [word for flag, value in flags.items() for word in ("--" + flag.replace("_", "-"), value)]
    assert main([str(word) for word in (*words, *named)]) == 0
    return flags["out"]


def designed(folder, **flags):
    design = read_design(command("design", out=folder / "design.gpkg", **flags))
    assert not design.network.problems
    return design


def pipe_length(design):
    return sum(pipe.length for pipe in design.network.pipes)


def reprojected(inputs, folder, crs, metres_per_height_unit):
    """As a user's GIS would do it."""
    moved = {name: folder / path.name for name, path in inputs.items()}
    for name in ("soils", "boundary", "outlets"):
        rows = geopandas.read_file(inputs[name]).to_crs(crs)
        if name == "outlets":
            rows["invert"] /= metres_per_height_unit
        rows.to_file(moved[name])
    with rasterio.open(inputs["dem"]) as dem:
        transform, width, height = warp.calculate_default_transform(dem.crs, crs, dem.width, dem.height, *dem.bounds)
        profile = dem.profile | {"crs": crs, "transform": transform, "width": width, "height": height}
        heights = (dem.read(1, masked=True) / metres_per_height_unit).filled(dem.nodata).astype("float32")
        with rasterio.open(moved["dem"], "w", **profile) as out:
            source = {"src_transform": dem.transform, "src_crs": dem.crs, "src_nodata": dem.nodata}
            warp.reproject(heights, rasterio.band(out, 1), resampling=warp.Resampling.bilinear, **source)
    return moved


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return designed(tmp_path_factory.mktemp("original"), **site_inputs(real_data("sites", "iowa_potholes")))


@pytest.mark.parametrize(("crs", "height_unit"), [(STATE_PLANE_FEET, US_FOOT), ("EPSG:4326", 1), ("EPSG:3857", 1)])
def test_the_same_field_in_another_crs_gets_the_same_plan(tmp_path, original, crs, height_unit):
    inputs = reprojected(site_inputs(real_data("sites", "iowa_potholes")), tmp_path, crs, height_unit)
    design = designed(tmp_path, **inputs)
    assert design.site.soils.spacing_m.tolist() == pytest.approx(original.site.soils.spacing_m.tolist())
    assert pipe_length(design) == pytest.approx(pipe_length(original), rel=0.08)


def test_planter_gps_and_ssurgo_tables_become_a_design(tmp_path):
    raw = real_data("raw", "ohio_survey")
    dem = command("survey", raw / "asplanted.gpkg", z_unit="ft", out=tmp_path / "dem.tif")
    soils = command("ssurgo", raw, out=tmp_path / "soils.gpkg")
    design = designed(tmp_path, soils=soils, dem=dem, boundary=raw / "boundary.gpkg")
    assert design.site.frame.height_unit == "ft"
    mapped = geopandas.read_file(raw / "samplefield_SSURGO_Mapunits.shp").to_crs(32617).area.sum()
    assert design.site.soils.area.sum() == pytest.approx(mapped, rel=0.001)
    assert design.served_ha > design.site.soils.area.sum() / 1e4 / 2


def test_a_catchment_in_krovak_with_a_damaged_crs_becomes_a_design(tmp_path):
    raw = real_data("raw", "czech_catchment")
    soils = geopandas.read_file(raw / "soils.shp")
    soils.assign(K=soils.Soil.map({"SAL": 1.0, "L": 0.5}), D=2.0).to_file(tmp_path / "soils.shp")
    design = designed(tmp_path, soils=tmp_path / "soils.shp", dem=raw / "dem.tif")
    assert design.site.frame.crs.to_epsg() == 5514
    assert min(pipe.vertices[:, 2].min() for pipe in design.network.pipes) > 350
    assert design.served_ha > soils.area.sum() / 1e4 / 2
