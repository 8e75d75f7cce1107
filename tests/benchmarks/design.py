"""The time and memory of `fielddrain design` as a whole process."""

import tempfile
from pathlib import Path

import numpy as np
import shapely
from benchmarks.timing import COMMAND, best_seconds, flags, run_process
from support.generated import LOAM, write_field
from support.outside import inspector_command, real_data, site_inputs


def design_command(folder, out):
    return [COMMAND, "design", *flags(site_inputs(folder)), "--out", out]


def rolling_farm(folder, hectares, cell):
    """The same land at any size: swells of a metre, patches of three soils, and an outlet for each 50 ha."""
    width = np.sqrt(hectares * 1e4 * 1.6)
    field = shapely.box(0, 0, width, width / 1.6)
    seeds = np.random.default_rng(1).uniform(0, 1, (hectares // 4, 2)) * field.bounds[2:]
    patches = shapely.voronoi_polygons(shapely.multipoints(seeds), extend_to=field).geoms
    soils = [(patch, LOAM | {"K": (0.3, 0.6, 1.0)[number % 3]}) for number, patch in enumerate(patches)]
    outlets = [(x, 0, 1.8) for x in (np.arange(hectares // 50) + 0.5) * width / (hectares // 50)]

    def ground(x, y):
        return 0.004 * y + 0.5 * np.sin(x / 70 + np.sin(y / 130)) + 0.35 * np.sin(y / 55 + x / 170)

    return write_field(folder, ground, field, soils, outlets, cell)


def main():
    with tempfile.TemporaryDirectory() as name:
        scratch, site = Path(name), real_data("sites", "indiana_rolling")
        design = best_seconds(design_command(site, scratch / "plan.gpkg"))
        inspection = best_seconds(inspector_command(site, scratch / "plan.gpkg"))
        print(f"indiana_rolling: design {design:.1f} s, inspector {inspection:.1f} s")
        print(f"  ratio {design / inspection:.2f} (at most 2)")
        small, large = (
            run_process(design_command(rolling_farm(scratch / str(size), size, 1.0), scratch / f"{size}.gpkg"))
            for size in (100, 1000)
        )
        print(f"100 ha: {small[0]:.1f} s. 1,000 ha: {large[0]:.1f} s")
        print(f"  ratio {large[0] / small[0]:.1f} (at most 12)")
        print(f"1,000 ha of 1 m DEM: {large[1]:.0f} MB at the peak (under 2,000)")


if __name__ == "__main__":
    main()
