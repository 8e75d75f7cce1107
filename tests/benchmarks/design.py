"""The time and memory of `fielddrain design` and `lay_block`, as whole processes."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from benchmarks.timing import COMMAND, best_call, best_seconds, first_release, flags, run_process
from fielddrain.core import api
from fielddrain.core.readers.design_file import read_design
from support.generated import LOAM, write_field
from support.outside import real_data, site_inputs


def design_command(folder, out, *more, command=(COMMAND,)):
    return [*command, "design", *flags(site_inputs(folder)), "--out", out, *more]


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


def against_the_first_release(scratch):
    site, plan = real_data("sites", "indiana_rolling"), scratch / "plan.gpkg"
    first = best_seconds(design_command(site, plan, command=first_release(scratch)))
    quick, normal = (best_seconds(design_command(site, plan, "--search", search)) for search in ("quick", "normal"))
    print(f"indiana_rolling: first release {first:.1f} s")
    print(f"  quick {quick:.1f} s, ratio {quick / first:.2f} (at most 1)")
    print(f"  normal {normal:.1f} s, ratio {normal / first:.2f} (at most 2)")
    one_block(site, plan, normal)


def one_block(site, plan, whole_design):
    """Each block is turned by 30 degrees. In QGIS the libraries are loaded already, as they are here after a run."""
    blocks, out = read_design(plan).blocks, plan.with_name("turned.gpkg")
    loaded_design = best_call(lambda: api.design(**site_inputs(site), out=out))
    for title, block in (("median", blocks[len(blocks) // 2]), ("largest", blocks[0])):
        turn = {"dem": site / "dem.tif", "block": block.id, "bearing": (block.bearing or 0) + 30, "out": out}
        process = best_seconds([COMMAND, "lay_block", plan, *flags(turn)])
        loaded = best_call(partial(api.run, "lay_block", design=plan, **turn))
        print(f"  the {title} block again, of {block.area.area / 1e4:.1f} ha (at most 0.25):")
        print(f"    as a process {process:.1f} s, ratio {process / whole_design:.3f}")
        print(
            f"    with the libraries loaded {loaded:.1f} s of {loaded_design:.1f} s, ratio {loaded / loaded_design:.3f}"
        )


def with_the_area(scratch):
    figures = {}
    for size in (100, 1000):
        plan = scratch / f"{size}.gpkg"
        figures[size] = run_process(design_command(rolling_farm(scratch / str(size), size, 1.0), plan))
        print(f"{size} ha: {figures[size][0]:.1f} s, {read_design(plan).dry_pct:.1f} % dry")
    print(f"  ratio {figures[1000][0] / figures[100][0]:.1f} (at most 12)")
    print(f"1,000 ha of 1 m DEM: {figures[1000][1]:.0f} MB at the peak (under 2,000)")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        against_the_first_release(Path(name))
        with_the_area(Path(name))
