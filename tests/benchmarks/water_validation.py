"""Writes the water-table section of docs/validation.md, and its chart. Needs the real sites and series."""

import tempfile
from pathlib import Path

import numpy as np
from benchmarks.timing import COMMAND, flags, run_process
from benchmarks.validation import KEPT, PAGE, table
from fielddrain.core.tools import load_tool
from fielddrain.core.tools.running import run_tool
from fielddrain.core.water.calibration import calibrate
from fielddrain.core.water.steady_map import water_table
from fielddrain.core.water.uncertainty import BAND
from fielddrain.core.water.wells import combined
from support import drained, seepage, wells
from support.outside import real_data, site_inputs

SEEDS = 100
PLOT = {"spacing": 18.29, "drain_depth": 1.22, "barrier_depth": 3, "well_depth": 2.31, "fit_until": "2011-12-31"}


def summary(name, inputs, outputs, **settings):
    tool = load_tool(name)
    return run_tool(tool, inputs, tool.options(**settings), outputs).summary


def closed_forms():
    yield "### The map"
    yield (
        "The head midway between parallel drains at Hooghoudt's spacing for h 0.7 and q 7 mm/day, on the default "
        "cells.\nThe map takes its radial resistance from the same equation, so this tests the grid and the solver. "
        "The finite\nelements are independent of both."
    )
    rows = []
    for k, barrier, k_above in ((0.5, 0.3, 0.5), (0.5, 2, 0.5), (0.5, 10, 0.5), (0.1, 2, 1)):
        spacing = drained.hooghoudt_spacing(k, 1.2 + barrier, k_above)
        soil = {"k_m_day": k, "barrier_depth_m": 1.2 + barrier, "k_above_m_day": k_above}
        tables = [water_table(drained.parallel_drains(spacing, soil, bearing)) for bearing in (0, 30)]
        tables.append(water_table(drained.parallel_drains(spacing, soil, 30), tables[-1].grid.cell / 2))
        heads = [drained.midway_head(each, 6 * spacing) for each in tables]
        heads.append(seepage.midway_head(k, barrier, spacing, 0.007, k_above=k_above))
        rows.append((k, k_above, barrier, f"{spacing:.1f}", *(f"{head:.3f}" for head in heads)))
    yield table(("K", "K above", "D", "L", "Along the grid", "At 30°", "Cells halved", "Finite elements"), rows)
    _, distance, height, donnan = drained.hillside()
    shown = np.searchsorted(distance, (0, 10, 30, 70, 150, 300))
    yield (
        "The water table's height above the barrier, uphill of a drain across a slope of 4 % (K 2, H 2.5, h0 1). "
        "Donnan's\nprofile has no radial loss, so the map is a little higher near the drain."
    )
    yield table(
        ("Distance", *(f"{value:.0f}" for value in distance[shown])),
        [(name, *(f"{value:.3f}" for value in row[shown])) for name, row in (("Donnan", donnan), ("Map", height))],
    )


def real_sites():
    yield "The default design of each real site, on the default cells and on cells half as wide:"
    rows = []
    for site in sorted(real_data("sites").iterdir()):
        with tempfile.TemporaryDirectory() as name:
            inputs = {"design": Path(name) / "design.gpkg", "dem": site / "dem.tif"}
            run_process([COMMAND, "design", *flags(site_inputs(site)), "--out", inputs["design"]])
            usual = summary("watertable", inputs, {"out": Path(name) / "usual.tif"})
            fine = summary("watertable", inputs, {"out": Path(name) / "fine.tif"}, map_cell=usual["cell_m"] / 2)
        changes = [100 * (fine[key] / usual[key] - 1) for key in ("mean_depth_m", "meets_criterion_pct")]
        changes.append(100 * (fine["to_laterals_m3_day"] / usual["to_laterals_m3_day"] - 1))
        error = max(abs(each["balance_error_pct"]) for each in (usual, fine))
        rows.append((f"`{site.name}`", usual["cell_m"], *(f"{change:+z.1f} %" for change in changes), f"{error:.4f} %"))
    changes = ("Change in mean depth", "In the share that meets the criterion", "In the laterals' flow")
    yield table(("Site", "Cell", *changes, "Balance error"), rows)


def generated_wells():
    yield "### The filter"
    yield (
        f"Each row is {SEEDS} series drawn from the model of Skaggs and Mohanty with K 0.1, f 0.02, q 0.002 m²/day and "
        "a reading\nerror of 0.03. The intervals and the band are meant to hold the truth 95 % of the time. "
        "The intervals are a little\ntoo narrow, and so is the band when readings are sparse."
    )
    rows = []
    for label, design in (
        ("Daily for 300 days, one well", {}),
        ("Daily for 300 days, four wells", {"wells": 4}),
        ("Weekly for 300 days, one well", {"times": np.arange(0, 300, 7)}),
        ("Daily for 20 days, six wells", {"days": 20, "wells": 6}),
    ):
        figures = []
        for seed in range(SEEDS):
            data = wells.generated(seed, **design)
            fit = calibrate(wells.PLOT, data.exposure, combined(data.readings, np.inf))
            band = np.mean(np.abs(fit.estimate - data.true_depth(fit.time)) < BAND * fit.deviation)
            held = (fit.k.low < wells.K < fit.k.high, fit.porosity.low < wells.POROSITY < fit.porosity.high, band)
            figures.append((fit.k.value, fit.porosity.value, fit.noise.density, *held))
        means = np.mean(figures, axis=0)
        rows.append((label, *(f"{value:.4f}" for value in means[:3]), *(f"{100 * x:.0f} %" for x in means[3:])))
    yield table(("Readings", "Mean K", "Mean f", "Mean q", "K in interval", "f in interval", "Truth in band"), rows)


def real_wells():
    inputs = {"weather": real_data("series", "serf_weather.txt"), "wells": real_data("series", "serf_plot2_wells.csv")}
    fit = summary("calibrate", inputs, {"chart": PAGE.parent / "images" / "wells.png"}, **PLOT)
    yield "### Real wells"
    yield (
        "Daily water-table depths from plot 2 of Iowa State University's Southeast Research Farm, published by the "
        "Transforming\nDrainage project. The model's form and its values were chosen on 2009 to 2011. It then ran on "
        "weather alone, and was\ncompared with the readings of 2012 to 2015. The barrier was not recorded and is "
        "assumed; the well reads no deeper than 2.31."
    )
    given = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in PLOT.items())
    yield f"    fielddrain calibrate --weather serf_weather.txt --wells serf_plot2_wells.csv \\\n        {given}"
    yield table(
        ("Figure", "Value"),
        [
            *((name, f"{fit[name]:.3g} ({fit[name + '_low']:.3g} to {fit[name + '_high']:.3g})") for name in "Kf"),
            ("Root-zone store", f"{fit['root_zone_store_mm']:.0f} mm"),
            ("Reach of capillary rise", f"{fit['extinction_depth_m']:.2f}"),
            ("Drainage level below the stated drain depth", f"{fit['drain_level_offset_m']:.2f}"),
            (f"Mean absolute error, {fit['fitted_readings']} fitted readings", f"{fit['fit_mae_m']:.3f}"),
            (f"**Mean absolute error, {fit['held_out_readings']} later readings**", f"**{fit['held_out_mae_m']:.3f}**"),
            ("The same for a constant depth, the fitted years' mean", f"{fit['held_out_constant_mae_m']:.3f}"),
            ("Later readings in the forecast's 95 % band", f"{fit['held_out_in_band_pct']:.0f} %"),
        ],
    )
    yield "![Fitted and forecast water table beside the readings](images/wells.png)"


if __name__ == "__main__":
    introduction = (
        "## Water table\n\nThe tools are described in [water-table.md](water-table.md). "
        "`python -m benchmarks.water_validation`, run in `tests/`\nwith `FIELDDRAIN_DATA` set, writes this section."
    )
    section = "\n\n".join([introduction, *closed_forms(), *real_sites(), *generated_wells(), *real_wells()])
    before = PAGE.read_text(encoding="utf-8").partition(KEPT)[0]
    PAGE.write_text(f"{before}{KEPT}\n{section}\n<!-- /water -->\n", encoding="utf-8")
