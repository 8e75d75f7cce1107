"""The water-table tools, through the command line."""

import json

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
from fielddrain.core.cli.main import main
from fielddrain.core.exports.design_file.writer import write_design
from fielddrain.core.readers.tables.table import read_table
from fielddrain.core.water.steady import aquifer
from support import files, packaged, wells
from support.outside import real_data


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0, **settings):
        flags = [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
        assert main([*words, *flags, "--json"]) == status
        printed = capsys.readouterr()
        return printed.err if status == 2 else json.loads(printed.out, parse_constant=pytest.fail)

    return run


def write_plan(crs=packaged.UTM, raised=0.0):
    design = packaged.small_design(crs)
    write_design(design, "plan.gpkg")
    terrain, unit = design.site.terrain, design.site.frame.metres_per_unit
    transform = rasterio.Affine(5 / unit, 0, terrain.west / unit, 0, -5 / unit, terrain.north / unit)
    with rasterio.open("dem.tif", "w", "GTiff", 80, 72, 1, crs, transform, "float64") as file:
        file.write(terrain.heights + raised, 1)
        file.units = ("m",)


def write_weather(years, **columns):
    random, days = np.random.default_rng(0), np.arange("2000-01-01", f"{2000 + years}-01-01", dtype="datetime64[D]")
    rain = random.exponential(9, len(days)) * (random.random(len(days)) < 0.4)
    pd.DataFrame({"date": days, "rain_mm": rain.round(1), "et_mm": 1.5, **columns}).to_csv("weather.csv", index=False)


def write_wells(data):
    pd.DataFrame({"date": data.weather.dates, "rain_mm": 1000 * data.weather.rain}).to_csv("weather.csv", index=False)
    dates = data.weather.first + data.readings.time.astype(int) - 1
    table = pd.DataFrame({"date": dates, "well": data.readings.well, "depth_m": data.readings.depth.round(4)})
    table.to_csv("wells.csv", index=False)
    return {"weather": "weather.csv", "wells": "wells.csv", "spacing": 8, "drain_depth": 1.8, "barrier_depth": 2.66}


@pytest.mark.parametrize("crs", [packaged.UTM, packaged.STATE_PLANE_FEET])
def test_the_map_lies_on_the_field_and_agrees_with_its_summary(run, tmp_path, crs):
    write_plan(crs)
    summary = run("watertable", "plan.gpkg", dem="dem.tif", out="depth.tif", wet_spots="wet.gpkg", map="map.png")
    with rasterio.open("depth.tif") as file:
        depth, unit = file.read(1, masked=True), file.crs.linear_units_factor[1]
        places = np.array([(185, 60), (85, 60)]) + np.array([packaged.WEST, packaged.SOUTH])
        in_clay, at_pipe = (value[0] for value in file.sample(places / unit))
    assert in_clay == 0
    assert 0.7 < at_pipe < 1.1
    assert summary["meets_criterion_pct"] == pytest.approx(100 * (depth >= 0.5).mean(), abs=0.1)
    assert summary["dry_pct"] == pytest.approx(100 * (depth >= 0.45).mean(), abs=0.1)
    assert summary["served_meets_criterion_pct"] > summary["meets_criterion_pct"]
    assert summary["recharge_m3_day"] == pytest.approx(0.009 * 32000, rel=0.02)
    assert abs(summary["balance_error_pct"]) < 0.01
    spots = geopandas.read_file("wet.gpkg")
    assert spots.area.sum() * unit**2 / 1e4 == pytest.approx(spots.area_ha.sum(), rel=1e-3)
    assert (depth < 0.4).mean() * 3.2 < spots.area_ha.sum() <= summary["wet_ha"]
    assert spots.contains(geopandas.points_from_xy(*(places / unit).T)[0]).any()
    assert (tmp_path / "map.png").read_bytes().startswith(b"\x89PNG")


def test_a_dry_field_has_an_empty_layer_of_wet_spots(run):
    write_plan()
    outputs = {"out": "depth.tif", "wet_spots": "wet.gpkg", "map": "map.png"}
    summary = run("watertable", "plan.gpkg", dem="dem.tif", map_recharge=0.01, upslope_recharge=0, **outputs)
    assert (summary["meets_criterion_pct"], summary["from_upslope_m3_day"]) == (100, 0)
    assert geopandas.read_file("wet.gpkg").empty


def test_another_ground_is_refused(run, tmp_path):
    write_plan(raised=0.6)
    assert "about 0.60 m off the ground" in run("watertable", "plan.gpkg", dem="dem.tif", out="depth.tif", status=2)
    assert not (tmp_path / "depth.tif").exists()


def test_a_solver_that_does_not_converge_says_so(run, monkeypatch):
    write_plan()
    monkeypatch.setattr(aquifer, "MAX_ITERATIONS", 1)
    summary = run("watertable", "plan.gpkg", dem="dem.tif", out="depth.tif", status=1)
    assert not summary["converged"]
    assert "did not converge" in summary["warnings"][0]


def test_the_safe_spacing_keeps_the_risk_and_a_design_takes_it(run, tmp_path):
    write_weather(12)
    files.write_soils(tmp_path / "soils.gpkg", K=[0.5, 1.5], f=0.05, name=["=Loam", "$Sand$"], spacing=[9.0, 9.0])
    inputs = {"soils": "soils.gpkg", "weather": "weather.csv"}
    summary = run("simulate", **inputs, out="safe.gpkg", chart="risk.png", daily_chart="year.png")
    safe = [unit["safe_spacing_m"] for unit in summary["units"]]
    assert summary["seasons"] == 12
    assert summary["balance_error_pct"] < 1e-6
    assert safe[0] < safe[1]

    outputs = {"out": "safe.csv", "daily": "daily.csv", "seasons": "seasons.csv", "comparison": "compared.xlsx"}
    run("simulate", **inputs, **outputs, spacings=f"{safe[0]},{safe[0] + 0.1}")
    daily = pd.read_csv("daily.csv", parse_dates=["date"]).query("unit == 1")
    assert set(daily.name) == {"'=Loam"}
    wet = daily[daily.date.dt.month.between(4, 9)].assign(wet=lambda days: days.depth_m < 0.3)
    counted = wet.groupby(["spacing_m", wet.date.dt.year]).wet.sum()
    assert pd.read_csv("seasons.csv").query("unit == 1").wet_days.tolist() == pytest.approx(counted.tolist(), abs=1)
    at_safe, wider = read_table(tmp_path / "compared.xlsx").query("unit == 1").wet_days_5yr
    assert at_safe <= 3 < wider

    run("spacing", "safe.gpkg", out="spaced.csv")
    assert pd.read_csv("spaced.csv").spacing_m.tolist() == pytest.approx(safe)


def test_a_limit_on_sew30_narrows_the_spacing(run, tmp_path):
    write_weather(6)
    (tmp_path / "soils.csv").write_text("K,D,f\n0.5,2,0.05\n")
    loose, strict = (
        run("simulate", soils="soils.csv", weather="weather.csv", out="safe.csv", max_wet_days=30, **more)["units"][0]
        for more in ({}, {"max_sew30": 10})
    )
    assert strict["safe_spacing_m"] < loose["safe_spacing_m"]


def test_no_safe_spacing_is_given_without_grounds(run, tmp_path):
    (tmp_path / "soils.csv").write_text("K,barrier_depth,f,drain\n0.002,1.2,0.02,1\n,,,0\n")
    inputs = {"soils": "soils.csv", "weather": "weather.csv", "out": "safe.csv"}
    write_weather(5)
    assert "Not even drains 5.0 m apart" in " ".join(run("simulate", **inputs)["warnings"])
    assert pd.read_csv("safe.csv").spacing.isna().all()
    write_weather(1)
    summary = run("simulate", **inputs, season_start="10-01", chart="a.png", daily_chart="b.png", seasons="s.csv")
    assert (summary["seasons"], summary["units"][0]["safe_spacing_m"]) == (0, None)
    assert "too few for a return period" in summary["warnings"][-1]


@pytest.mark.parametrize(
    ("soil", "settings", "message"),
    [
        ("0.5,2,", {}, "Soil unit 2 has no drainable porosity"),
        ("0,2,0.05", {}, "Soil unit 2: K is 0"),
        ("0.5,2,0.05", {"season_end": "31-10"}, "season_end is '31-10'"),
        ("0.5,2,0.05", {"planting_date": "May"}, "planting_date is 'May'"),
        ("0.5,2,0.05", {"seepage_level": 2}, "needs both seepage_resistance and seepage_level"),
        ("0.5,2,0.05", {"known_date": "2000-03-01"}, "needs both known_date and known_depth"),
        ("0.5,2,0.05", {"monthly_et": "1,2"}, "must have 1 or 12"),
    ],
)
def test_bad_input_to_simulate(run, tmp_path, soil, settings, message):
    write_weather(1)
    (tmp_path / "soils.csv").write_text(f"K,D,f\n{soil}\n")
    assert message in run("simulate", soils="soils.csv", weather="weather.csv", out="o.csv", status=2, **settings)


def test_bare_soil_in_spring_narrows_the_spacing_and_the_report_names_the_crop(run, tmp_path):
    write_weather(6, et_mm=3.0)
    (tmp_path / "soils.csv").write_text("K,D,f\n0.5,2,0.05\n")
    inputs = {"soils": "soils.csv", "weather": "weather.csv", "out": "safe.csv"}
    usual, grass, factor = (run("simulate", **inputs, **more) for more in ({}, {"crop": "grass"}, {"crop_factor": 1}))
    assert (usual["crop"], usual["planting_date"], factor["crop"]) == ("row_crop", "05-10", None)
    assert factor["units"] == grass["units"]
    assert usual["units"][0]["safe_spacing_m"] < 0.9 * grass["units"][0]["safe_spacing_m"]
    assert "bare in spring" in " ".join(factor["warnings"])


def test_a_safe_spacing_far_beyond_the_design_is_questioned_in_every_run(run, tmp_path):
    write_weather(5, et_mm=8.0)
    (tmp_path / "soils.csv").write_text("K,D,f\n0.5,2,0.05\n")
    for soils, out in (("soils.csv", "safe.csv"), ("safe.csv", "again.csv")):
        summary = run("simulate", soils=soils, weather="weather.csv", out=out, crop="grass")
        assert "far wider than the design spacing, 26.0 m" in " ".join(summary["warnings"])
        assert "far wider" in pd.read_csv(out).risk_note[0]


def test_pipes_that_are_too_small_for_the_safe_spacing_are_pointed_out(run):
    write_weather(5)
    inputs = {"k": 0.5, "f": 0.05, "barrier_depth": 3.2, "weather": "weather.csv", "out": "safe.csv"}
    unlimited, limited = run("simulate", **inputs), run("simulate", **inputs, pipe_capacity=7, daily="daily.csv")
    assert "more than the drainage coefficient, 7.0 mm/day" in unlimited["warnings"][0]
    assert (limited["units"][0]["safe_spacing_m"] or 0) < unlimited["units"][0]["safe_spacing_m"]
    assert pd.read_csv("daily.csv").drain_mm.max() == 7


def test_a_southern_field_has_its_season_and_its_spring_half_a_year_later(run):
    warmth = 6 + 12 * np.cos(np.arange(1827) * 2 * np.pi / 365.25)
    write_weather(5, et_mm=np.nan, tmin=warmth - 5, tmax=warmth + 5)
    soil = {"k": 0.3, "f": 0.05, "barrier_depth": 3, "spacings": 25, "latitude": -46}
    summary = run("simulate", **soil, weather="weather.csv", out="o.csv", daily="daily.csv", seasons="seasons.csv")
    assert (summary["hemisphere"], summary["planting_date"], summary["seasons"]) == ("south", "11-10", 4)
    assert (summary["et_from"], summary["snow_and_frost"]) == ("hargreaves", True)
    daily = pd.read_csv("daily.csv", parse_dates=["date"])
    assert daily.snow_mm[daily.date.dt.month == 7].min() > 0 == daily.snow_mm[daily.date.dt.month == 1].max()
    spring = daily[daily.date.dt.month.isin([10, 11])]
    fit = (spring.depth_m >= 0.6) & (spring.rain_mm < 5) & (spring.snow_mm <= 0.5) & (spring.pond_mm <= 0.5)
    counted = fit.groupby(spring.date.dt.year).sum()
    assert pd.read_csv("seasons.csv").fieldwork_days.tolist() == pytest.approx(counted[:4].tolist(), abs=1)
    assert summary["units"][0]["spacings"][0]["fieldwork_days_5yr"] < counted.mean() < 50


@pytest.mark.parametrize("hour", ["", " 14:30"])
def test_fitted_settings_make_simulate_give_the_calibrations_series(run, hour):
    write_weather(1)
    drains = {"drain_depth": 0.5, "barrier_depth": 2, "model": "van_schilfgaarde", "weather": "weather.csv"}
    truth = {"k": 0.6, "f": 0.06, "drain_level_offset": 0.3, "seepage_resistance": 400, "seepage_level": 1.5}
    run("simulate", **drains, **truth, water_table_depth=0.3, spacings=12, out="o.csv", daily="true.csv")
    true = pd.read_csv("true.csv")[20:200]
    true.assign(date=true.date + hour)[["date", "depth_m"]].to_csv("wells.csv", index=False)
    true[["date"]].assign(flow_mm=true.drain_mm).to_csv("flow.csv", index=False)

    records = {"wells": "wells.csv", "flow": "flow.csv", "spacing": 12, "fit_until": "2000-05-31"}
    summary = run("calibrate", **drains, **records, out="fit.csv", fitted_settings="fit.toml")
    assert summary["drain_level_offset_m"] == pytest.approx(0.3, abs=0.05)
    assert summary["held_out_model_flow_mm"] == pytest.approx(summary["held_out_flow_mm"], rel=0.15)
    run("simulate", settings="fit.toml", weather="weather.csv", out="o.csv", daily="daily.csv")
    fitted = pd.read_csv("fit.csv").dropna(subset="model_flow_mm")
    daily = pd.read_csv("daily.csv")[-len(fitted) :]
    assert fitted.model_depth_m.tolist() == pytest.approx(daily.depth_m.tolist(), abs=6e-4)
    assert fitted.model_flow_mm.tolist() == pytest.approx(daily.drain_mm.tolist(), abs=2e-3)


def test_calibrate_needs_no_output(run):
    summary = run("calibrate", **write_wells(wells.generated(0, days=200, wells=3)))
    assert (summary["K"], summary["f"]) == pytest.approx((wells.K, wells.POROSITY), rel=0.1)
    assert (summary["identifiable"], summary["wells"], summary["fitted_readings"]) == (True, 3, 201)


def test_calibrate_forecasts_after_the_last_fitted_date(run, tmp_path):
    inputs = write_wells(wells.generated(0, days=200))
    summary = run("calibrate", **inputs, fit_until="2020-03-31", reading_error="3 cm", out="out.csv", chart="fit.png")
    table = pd.read_csv("out.csv").set_index("date")
    assert table.kind["2020-03-31":"2020-04-01"].tolist() == ["estimate", "forecast"]
    assert table.sd_m["2020-03-31"] < 0.03 < table.sd_m.iloc[-1]
    later = table[table.kind == "forecast"]
    assert summary["held_out_mae_m"] == pytest.approx((later.model_depth_m - later.reading_m).abs().mean(), abs=1e-3)
    assert summary["held_out_in_band_pct"] > 85
    assert (tmp_path / "fit.png").exists()


def test_calibrate_says_when_k_and_f_cannot_be_told_apart(run):
    summary = run("calibrate", **write_wells(wells.generated(1, rain=np.zeros(12), start=1.2, noise=0, error=0.005)))
    assert not summary["identifiable"]
    assert "only the ratio K / f" in summary["warnings"][-1]


def test_calibrate_with_drains_on_or_below_the_barrier(run):
    inputs = write_wells(wells.generated(0, days=40))
    assert run("calibrate", **inputs | {"barrier_depth": 1.8})["model"] == "de_zeeuw_hellinga"
    assert "above the drains" in run("calibrate", **inputs | {"barrier_depth": 0.86}, status=2)


def plot_2(run, **more):
    series = real_data("series")
    inputs = {"weather": series / "serf_weather.txt", "wells": series / "serf_plot2_wells.csv", "well_depth": 2.31}
    return run("calibrate", **inputs, spacing=18.29, drain_depth=1.22, barrier_depth=3, fit_until="2011-12-31", **more)


def test_real_wells_are_forecast_within_20_cm_on_reference_evapotranspiration(run):
    summary = plot_2(run, crop_factor=1)
    assert summary["held_out_readings"] > 1000
    assert summary["held_out_mae_m"] <= 0.20


def test_real_drain_flow_is_forecast_by_the_month(run):
    summary = plot_2(run, flow=real_data("series", "serf_plot2_flow.csv"))
    assert summary["held_out_monthly_flow_nse"] >= 0.4
    assert summary["held_out_model_flow_mm"] == pytest.approx(summary["held_out_flow_mm"], rel=0.3)
    assert summary["held_out_in_band_pct"] >= 85
