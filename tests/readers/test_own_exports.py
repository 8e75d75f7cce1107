"""What Field Drain exports reads back as its input."""

import numpy as np
import pytest
import shapely
from fielddrain.core.exports.package.data_files.dxf import write_dxf, write_projection
from fielddrain.core.exports.package.data_files.isoxml import write_isoxml
from fielddrain.core.exports.package.data_files.kmz import write_kmz
from fielddrain.core.exports.package.data_files.shapefiles import write_grid_shapefiles, write_wgs84_shapefiles
from fielddrain.core.exports.package.handover import Handover
from fielddrain.core.readers.layers.features import open_features
from fielddrain.core.readers.plans.design_file import read_design
from fielddrain.core.readers.site.whole_site import read_site
from fielddrain.core.settings import Settings
from fielddrain.core.settings.package import PackageSettings
from support.files import open_raster
from support.released import restore_design, write_inputs


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("package")
    write_inputs(folder)
    design = read_design(restore_design(folder / "plan.gpkg"))
    handover = Handover.of(design, PackageSettings(units="us"), design.prices, "Home")
    write_dxf(handover, folder / "drains.dxf")
    write_projection(handover, folder / "drains.prj")
    write_kmz(handover, folder / "drains.kmz")
    write_isoxml(handover, folder / "TASKDATA")
    write_grid_shapefiles(handover, folder / "grid")
    write_wgs84_shapefiles(handover, folder / "wgs84")

    def read(**names):
        sources = {role: open_features(folder / name) for role, name in ({"soils": "soils.gpkg"} | names).items()}
        return read_site({"dem": open_raster(folder / "dem.tif"), **sources}, Settings(pumps="where_needed"))

    return design, read


def points(line):
    return shapely.get_coordinates(line, include_z=True)


@pytest.mark.parametrize("name", ["drains.dxf", "drains.kmz", "TASKDATA", "wgs84/boundary.shp"])
def test_the_boundary(exported, name):
    design, read = exported
    site = read(boundary=name)
    drained, original = (each.boundary.difference(design.site.keep_out) for each in (site, design.site))
    assert drained.symmetric_difference(original).area < 2


@pytest.mark.parametrize("folder", ["grid", "wgs84"])
def test_the_shapefiles(exported, folder):
    design, read = exported
    names = {"outlets": "outlets", "ditches": "land_lines", "existing_mains": "pipes"}
    site = read(**{role: f"{folder}/{name}.shp" for role, name in names.items()})
    assert [each.invert for each in site.outlets] == pytest.approx(
        [each.invert for each in design.network.outlets], abs=1e-3
    )
    assert points(site.ditches[0].line) == pytest.approx(points(design.site.ditches[0].line), abs=2e-3, rel=0)
    for main, pipe in zip(site.existing_mains, design.network.pipes, strict=True):
        assert main.diameter_mm == pytest.approx(pipe.size.inside_mm, abs=0.01)
        assert np.abs(points(main.line) - pipe.vertices).max() < 2e-3
    (old,) = read(existing_mains=f"{folder}/existing_mains.shp").existing_mains
    assert points(old.line) == pytest.approx(points(design.site.existing_mains[0].line), abs=2e-3, rel=0)


def test_the_layers_of_the_design_file(exported):
    design, read = exported
    layers = {"soils": "soil_units", "boundary": "boundary", "outlets": "outlets", "existing_mains": "mains"}
    layers |= {"blocks": "blocks", "ditches": "ditches", "wetlands": "wetlands"}
    site = read(**{role: f"plan.gpkg|layername={name}" for role, name in layers.items()})
    assert site.soils.k_m_day.tolist() == design.site.soils.k_m_day.tolist()
    assert site.soils.given_spacing_m.isna().all()
    assert [each.invert for each in site.outlets] == pytest.approx([each.invert for each in design.network.outlets])
    assert not [warning for warning in site.warnings if "passed over" in warning]
