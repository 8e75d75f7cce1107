"""Each real field's plan beside the first release's, both by today's prices and water table."""

import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.design import design_command
from benchmarks.timing import COMMAND, first_release, run_process
from fielddrain.core.network.costs.quantities import total_cost
from fielddrain.core.readers.plans.design_file import read_design
from fielddrain.core.readers.supplies.price_list import read_prices
from fielddrain.core.readers.terrain.dem import UPSLOPE_MARGIN, read_ground
from fielddrain.core.water.steady.steady_map import water_table
from support.files import open_raster
from support.outside import SITES, real_data


def figures(folder, plan, command):
    """The hectares, the share that is dry, the cost, and the cost with the worth of the wet land."""
    run_process(design_command(folder, plan, command=command))
    design, prices = read_design(plan), read_prices(None)
    site = design.site
    terrain, _ = read_ground(
        open_raster(str(folder / "dem.tif")), site.frame, site.boundary, design.settings, UPSLOPE_MARGIN
    )
    table, cost = water_table(replace(design, site=replace(site, terrain=terrain))), total_cost(design.network, prices)
    return site.boundary.area / 1e4, table.dry_pct, cost, cost + prices.wet_land * table.wet_ha


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        scratch, before = Path(name), first_release(Path(name))
        print("| Field | ha | Dry, % | In 1.0 | Cost | In 1.0 | Total, as a share of 1.0's |")
        for site in SITES:
            now, then = (
                figures(real_data("sites", site), scratch / "plan.gpkg", each) for each in ((COMMAND,), before)
            )
            cells = (
                f"{now[0]:.0f} | {now[1]:.1f} | {then[1]:.1f} | {now[2]:,.0f} | {then[2]:,.0f} | {now[3] / then[3]:.2f}"
            )
            print(f"| `{site}` | {cells} |", flush=True)
