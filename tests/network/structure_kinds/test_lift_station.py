"""The worked values were calculated by hand from their formulas."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from fielddrain.core.network.costs.prices import Price, PriceList
from fielddrain.core.network.costs.quantities import fittings, total_cost
from fielddrain.core.network.costs.running import running_lines
from fielddrain.core.network.grading.assembly import as_routes
from fielddrain.core.network.model import Intake, PlannedStructure
from fielddrain.core.network.structure_kinds import LIFT_STATION, Duty
from fielddrain.core.network.structure_kinds.lift_station import pump_power, pumping_energy, sump_storage
from fielddrain.core.settings import Settings
from fielddrain.core.site.model import Outlet
from fielddrain.core.units import ACRE, FOOT, INCH
from support.drains import comb, plot, route

PUMP = (PlannedStructure("lift_station"),)


def pumped(field, **more):
    main, *laterals = comb()
    network = field.build([replace(main, structures=PUMP), *laterals], **more)
    return network, network.at_mouths[next(iter(network.freed))][0]


def polder(**settings):
    return plot(lambda x, y: 100.0, outlet_depth=0.3, **settings)


def test_a_lift_station_for_80_acres():
    flow = 80 * ACRE * 3 / 8 * INCH / 86.4
    assert (flow, sump_storage(flow, 10)) == pytest.approx((35.7, 3.2), abs=0.05)
    assert pump_power(flow, 10 * FOOT, 0.6) == pytest.approx(1.78, abs=0.005)
    assert pumping_energy(2000, 3, 0.5) == pytest.approx(32.7, abs=0.05)


def test_its_head_levels_and_sizes():
    figures = LIFT_STATION.sized(Duty(35.7, 98.0, 100.0, {}), 100.4, Settings())
    # 150 mm would run at 2.02 m/s. In 200 mm it is 1.136, and 6 m of pipe lose (0.6 + 3.5) x 0.0658 m.
    assert (figures["lift_m"], figures["discharge_mm"], figures["head_m"]) == pytest.approx((3, 200, 3.27), abs=0.001)
    assert figures["power_kw"] == pytest.approx(9.81 * 0.0357 * 3.27 / 0.6, rel=1e-3)
    levels = [figures[f"{name}_level_m"] for name in ("start", "stop", "floor")]
    assert levels == pytest.approx([97.9, 97.4, 96.9]) and figures["sump_width_m"] == 2.9  # 3.21 m3 in 0.5 m


def test_the_sump_rises_only_when_the_pump_is_overtaxed():
    _, station = pumped(polder())
    stop, rated = station.figures["stop_level_m"], station.flow_lps
    assert [station.held_level(-np.inf, share * rated) for share in (0, 0.5, 1)] == pytest.approx([stop] * 3)
    assert station.held_level(100.2, rated) == pytest.approx(stop + 0.5)  # The outlet's invert is at 99.7.
    assert station.held_level(-np.inf, 2 * rated) > 99.7


def test_energy_goes_by_the_land_and_not_by_the_drainage_coefficient():
    for q in (7, 14):
        _, station = pumped(polder(q=q))
        assert station.flow_lps == pytest.approx(6 * q / 8.64, rel=0.01)
        assert station.figures["energy_kwh"] == pytest.approx(
            9.81 * 12_000 * station.figures["head_m"] / 2160, rel=0.01
        )


def test_pump_mains_and_energy_follow_the_water_balance():
    plain, _ = pumped(polder())
    rows = np.arange(10.0, 200, 20)
    network, station = pumped(polder(), intake=Intake(np.full(10, 150.0), rows, np.full(10, 1.2)))
    assert (station.flow_lps, network.outlets[0].flow_lps, network.problems) == (pytest.approx(12, abs=0.1),) * 2 + (
        (),
    )
    assert network.pipes[0].size.inside_mm > plain.pipes[0].size.inside_mm
    yearly_m3 = 12_000 + (station.flow_lps - 6 * 7 / 8.64) * 86.4 * 365.25
    assert station.figures["energy_kwh"] == pytest.approx(9.81 * yearly_m3 * station.figures["head_m"] / 2160, rel=0.01)


def test_a_simulated_yearly_flow_outlasts_regrading():
    field = polder()
    network, station = pumped(field)
    simulated = station.with_yearly_flow(18_000, field.settings)
    assert simulated.figures["energy_kwh"] == pytest.approx(1.5 * station.figures["energy_kwh"], rel=0.01)
    again = field.build(as_routes(replace(network, structures=(simulated,))))
    assert again.structures[0].figures == pytest.approx(simulated.figures)


def test_running_cost_is_no_part_of_the_installed_cost():
    network, station = pumped(polder())
    installed = (Price("pipe", 1, 100), Price("lift_station", 5000), Price("pump", 1500))
    running = (Price("energy", 0.2), Price("upkeep", 0.01), Price("station_upkeep", 90))
    prices = PriceList((*installed, *running))
    assert total_cost(network, prices) == total_cost(network, PriceList(installed))
    assert {line.item: line.cost for line in running_lines(network, prices)} == pytest.approx(
        {
            "upkeep": 31.9,
            "energy": 0.2 * station.figures["energy_kwh"],
            "station upkeep": 90,
            "pump replacement": 100 * station.figures["power_kw"],
        }
    )


def test_a_price_for_all_the_years_of_pumping_stands_for_that_of_energy():
    # 1 a year for 30 years at 6 % is worth 13.765.
    prices = PriceList((Price("lift_station", 5000), Price("pump", 1000), Price("pumping", 2)))
    assert prices.of("energy") == pytest.approx(2 / 13.765, rel=1e-4)
    # 10 l/s in 6 m of 100 mm pipe lose 0.388 m. With the lift of 3 m that takes 0.554 kW, for 200 / 7 days a year.
    wanted = 5000 + 554 * (1 + 13.765 / 15) + 2 * 0.554 * 24 * 200 / 7
    assert prices.lift_station(10, 3) == pytest.approx(wanted, abs=1)


@pytest.mark.parametrize(
    ("away", "invert", "stands_at"), [(4, 100.9, 1.5), (9, 100.9, 0.5), (15, 98.9, 1.5), (15, 99.9, -15)]
)
def test_it_stands_in_the_field_if_a_pipe_can_fall_from_there_to_the_outlet(away, invert, stands_at):
    field = polder()
    field = replace(field, site=replace(field.site, outlets=(Outlet("O1", -away, 100, invert, 100),)))
    routes = [route("main", [(200, 100), (-away, 100)], structures=PUMP), route("lateral", [(50, 190), (50, 100)], 0)]
    network = field.build(routes)
    (station,) = (each for each in network.structures if each.type is LIFT_STATION)
    assert (station.x, network.cuts) == (pytest.approx(stands_at), ())
    assert ("outside the field" in station.note) == (not field.site.boundary.contains(shapely.Point(stands_at, 100)))
    assert {each.kind for each in fittings(network)} <= {"end cap", "outlet", "tee"} or stands_at < 0
    again = field.build(as_routes(network), trim=False)
    assert [pipe.length for pipe in again.pipes] == pytest.approx([pipe.length for pipe in network.pipes])
