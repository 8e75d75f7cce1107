"""The time and memory of `fielddrain design` and `lay_block`."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from benchmarks.timing import COMMAND, best_seconds, flags, released, run_process
from fielddrain.core import api
from fielddrain.core.readers.plans.design_file import read_design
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


def whole_designs(scratch):
    """The release is the clock, so that a slower machine does not look like slower code."""
    release, plan = released(scratch), scratch / "plan.gpkg"
    for name in ("iowa_potholes", "indiana_rolling"):
        site = real_data("sites", name)
        before, quick, normal = best_seconds(
            design_command(site, scratch / "released.gpkg", command=release),
            *(design_command(site, plan, "--search", search) for search in ("quick", "normal")),
        )
        print(f"{name}: normal {normal:.1f} s, {normal / before:.2f} times the release's; quick {quick:.1f} s")


def one_block(scratch):
    """Each block is turned by 30 degrees. In QGIS the libraries are loaded already, as they are for a call."""
    site, plan, out = real_data("sites", "indiana_rolling"), scratch / "plan.gpkg", scratch / "turned.gpkg"
    api.design(**site_inputs(site), out=plan)
    blocks = read_design(plan).blocks
    chosen = {"median": blocks[len(blocks) // 2], "largest": blocks[0]}
    turns = [{"dem": site / "dem.tif", "block": b.id, "bearing": b.bearing + 30, "out": out} for b in chosen.values()]
    ways = {
        "command": [design_command(site, out), *([COMMAND, "lay_block", plan, *flags(turn)] for turn in turns)],
        "call": [
            partial(api.design, **site_inputs(site), out=out),
            *(partial(api.run, "lay_block", design=plan, **turn) for turn in turns),
        ],
    }
    for way, jobs in ways.items():
        whole, *again = best_seconds(*jobs, repeats=5)
        print(f"As a {way}: the whole design {whole:.1f} s")
        for (title, block), seconds in zip(chosen.items(), again, strict=True):
            size = f"{block.area.area / 1e4:.1f} ha"
            print(f"  the {title} block again ({size}) {seconds:.1f} s, ratio {seconds / whole:.3f}")


def with_the_area(scratch):
    figures = {}
    for size in (100, 1000):
        plan = scratch / f"{size}.gpkg"
        figures[size] = run_process(design_command(rolling_farm(scratch / str(size), size, 1.0), plan))
        print(f"{size} ha: {figures[size][0]:.1f} s, {read_design(plan).dry_pct:.1f} % dry")
    print(f"  ratio {figures[1000][0] / figures[100][0]:.1f}")
    print(f"1,000 ha of 1 m DEM: {figures[1000][1]:.0f} MB at the peak")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        whole_designs(Path(name))
        one_block(Path(name))
        with_the_area(Path(name))
