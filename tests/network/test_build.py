from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import shapely
from fielddrain.core.errors import CancelledError, InputError
from fielddrain.core.network.catalogue import Catalogue
from fielddrain.core.network.grading.assembly import FormerPipe
from fielddrain.core.network.junctions import junctions
from fielddrain.core.network.model import Intake, Kind
from fielddrain.core.progress import Progress
from fielddrain.core.readers.supplies.pipe_list import read_catalogue
from fielddrain.core.settings import Settings
from fielddrain.core.site.model import ExistingMain
from scipy import ndimage
from support.drains import comb, depths, grade_breaks, grades, plot, route

LPS_PER_M2 = 7 / 86400


def plane(x, y):
    return 100 + 0.004 * x + 0.003 * y


def level(x, y):
    return 100.0


def of_kind(network, kind):
    return [pipe for pipe in network.pipes if pipe.kind == kind]


def manning_lps(size, grade):
    diameter = size.inside_mm / 1000
    return 1000 * 0.3117 * diameter ** (8 / 3) * np.sqrt(grade) / size.manning_n


def test_on_a_plane_laterals_lie_at_drain_depth_and_take_their_strip():
    network = plot(plane).build(comb())
    assert [pipe.id for pipe in network.pipes] == ["M1", *(f"L{n}" for n in range(1, 11))]
    for lateral in of_kind(network, "lateral"):
        assert depths(lateral) - lateral.size.inside_mm / 2000 == pytest.approx(1.2, abs=1e-3)
        assert len(lateral.vertices) == 2
        assert lateral.flow_lps == pytest.approx(300 * 20 * LPS_PER_M2, rel=0.02)
    assert network.outlets[0].flow_lps == pytest.approx(300 * 200 * LPS_PER_M2)
    assert not network.problems and not network.warnings


def test_a_main_lies_deep_enough_for_laterals_on_level_land_and_no_deeper():
    network = plot(level, outlet_depth=2.8).build(comb())
    drops = {joint.pipe.id: joint.drop_m for joint in junctions(network)}
    for lateral in of_kind(network, "lateral"):
        # One that arrives just too high for a plain junction is steepened to reach it.
        assert grades(lateral) == pytest.approx(0.001, rel=1e-3) or drops[lateral.id] == pytest.approx(0.5, abs=0.005)
        assert depths(lateral)[0] == pytest.approx(1.2 + 0.091 / 2, abs=1e-3)
    assert depths(of_kind(network, "main")[-1])[0] == pytest.approx(1.2455 + 0.3, abs=0.01)
    assert min(joint.drop_m for joint in junctions(network)) >= -1e-6


def test_a_lateral_ends_where_the_least_grade_uses_up_its_cover():
    field = plot(level, size=(500, 40), outlet=(0, 20), outlet_depth=1.0)
    routes = [route("lateral", [(500, 20), (0, 20)])]
    (cut,) = field.build(routes).pipes
    assert cut.length == pytest.approx((1.0 - 0.6 - 0.091) / 0.001, abs=5)
    kept = field.build(routes, trim=False)
    assert sum(pipe.length for pipe in kept.pipes) == pytest.approx(500)
    assert [(problem.rule, problem.x) for problem in kept.problems] == [("cover", 500)]
    assert "0.19 m too low" in kept.problems[0].reason


def knoll(x, y):
    return plane(x, y) + 2 * np.exp(-((x - 150) ** 2) / 400 - (y - 90) ** 2 / 50)


def test_one_impossible_lateral_is_marked_at_its_knoll_and_spoils_no_other():
    network, sound = plot(knoll).build(comb(), trim=False), plot(plane).build(comb())
    ((x, rule, name),) = [(problem.x, problem.rule, problem.pipe) for problem in network.problems]
    assert (x, rule, name) == (pytest.approx(150, abs=3), "depth", "L5")
    for pipe, same in zip(network.pipes, sound.pipes, strict=True):
        assert grades(pipe).min() >= 0.001
        if pipe.id not in ("L5", "M1"):
            assert pipe.vertices == pytest.approx(same.vertices, abs=0.01)


def test_what_drains_into_a_lost_stretch_goes_with_it():
    network = plot(lambda x, y: plane(x, y) - 3 * (y > 105)).build(comb())
    assert len(of_kind(network, "lateral")) == 5
    assert "left out" in network.warnings[0]


def test_nothing_is_left_of_routes_that_cannot_start():
    network = plot(level, outlet_depth=0.5).build(comb())
    assert network.pipes == network.outlets == ()


def test_a_main_is_split_where_its_size_changes_and_each_piece_carries_its_flow():
    size = (400, 900)
    network = plot(lambda x, y: 100 + 0.004 * x + 0.0012 * y, size).build(comb(size))
    mains = of_kind(network, "main")
    assert [main.drains_to for main in mains] == ["O1", *(main.id for main in mains[:-1])]
    diameters = [main.size.inside_mm for main in mains]
    assert len(diameters) >= 3 and diameters == sorted(set(diameters), reverse=True)
    for main in mains:
        assert main.length >= 40
        assert main.flow_lps == pytest.approx((900 - main.vertices[-1, 1]) * 400 * LPS_PER_M2, abs=0.65)
        assert main.flow_lps <= manning_lps(main.size, grades(main)[-1])


def test_a_steeper_main_is_a_smaller_one():
    sizes = [
        plot(lambda x, y, s=slope: 100 + 0.004 * x + s * y, (600, 200)).build(comb((600, 200))).pipes[0].size.name
        for slope in (0.0, 0.06)
    ]
    # 9.7 l/s needs more than the 7.0 l/s of 200 mm pipe at 0.1 %; at 6 %, 125 mm pipe carries 15.9.
    assert sizes[0] in ("200 mm", "250 mm") and sizes[1] == "125 mm"


def test_land_is_given_up_where_the_catalogue_has_no_pipe_large_enough():
    field, size = plot(lambda x, y: 100 + 0.004 * x + 0.001 * y, (300, 600)), (300, 600)
    small = Catalogue(read_catalogue(None, field.settings).sizes[:5])
    assert {problem.rule for problem in field.build(comb(size), False, small).problems} == {"capacity"}
    main = field.build(comb(size), True, small).pipes[0]
    assert manning_lps(main.size, 0.001) < main.flow_lps <= 1.001 * manning_lps(main.size, grades(main)[-1])


def test_the_largest_pipe_is_steepened_where_the_outlet_is_deep_enough():
    """3.6 ha give 2.9 l/s. On 0.1 %, 125 mm pipe carries 2.05, and so it needs 0.2 %."""
    field = plot(lambda x, y: 100 + 0 * x, (180, 200), outlet_depth=1.9)
    sizes = read_catalogue(None, field.settings).sizes
    network = field.build(comb((180, 200)), True, Catalogue(tuple(size for size in sizes if size.inside_mm < 120)))
    assert network.outlets[0].flow_lps > 2.7 and not network.warnings and not network.problems
    assert manning_lps(network.pipes[0].size, grades(network.pipes[0])[-1]) >= network.pipes[0].flow_lps


def test_a_main_too_large_for_its_cover_sheds_only_as_much_as_it_must():
    size = (300, 600)
    field = plot(lambda x, y: 100 + 0.004 * x + 0.004 * np.maximum(y - 60, 0), size, outlet_depth=0.85)
    network = field.build(comb(size))
    # 0.19 m is left for the pipe 60 m from the outlet: 200 mm pipe fits, and carries 7.0 l/s at 0.1 %.
    assert network.pipes[0].size.name == "200 mm"
    assert 5.5 < network.outlets[0].flow_lps < 8
    assert not network.problems


def test_an_interceptor_lies_at_its_own_depth_and_brings_its_water():
    routes = [
        route("main", [(0, 150), (0, 0)]),
        route("interceptor", [(300, 150), (0, 150)], 0, depth=2.0, intercepted_lps=1.16, reason="Seepage"),
    ]
    network = plot(plane, outlet_depth=2.5).build(routes)
    (pipe,) = of_kind(network, "interceptor")
    assert depths(pipe) - pipe.size.inside_mm / 2000 == pytest.approx(2.0, abs=0.02)
    assert (pipe.id, pipe.intercepted_lps, pipe.reason) == ("I1", pytest.approx(1.16), "Seepage")
    assert pipe.flow_lps == pytest.approx(1.16 + 300 * 20 * LPS_PER_M2, rel=0.02)


def test_a_ditch_bank_at_the_outlet_needs_no_cover():
    field = plot(lambda x, y: plane(x, y) - 1.7 * np.clip(1 - np.hypot(x, y) / 8, 0, 1), outlet_depth=-0.1)
    assert sum(pipe.length for pipe in field.build(comb()).pipes) == pytest.approx(3190)


@pytest.mark.parametrize(
    ("points", "keep_out", "longest"),
    [
        ([(750, 100), (0, 100)], None, 600),
        ([(200, 180), (200, 100), (0, 100)], None, 200),
        ([(400, 100), (0, 100)], shapely.box(250, 90, 270, 110), 250.3),
        ([(400, 300), (0, 100)], None, 226),
    ],
    ids=["too long", "bent", "kept out", "beyond the boundary"],
)
def test_a_fault_in_plan_is_cut_off(points, keep_out, longest):
    routes = [route("main", [(0, 150), (0, 0)]), route("lateral", points, 0)]
    (lateral,) = of_kind(plot(plane, (800, 200), keep_out=keep_out).build(routes), "lateral")
    assert longest - 4 < lateral.length <= longest


def test_advice_on_velocity_is_summed_up():
    slow = plot(level, min_velocity=0.43).build(comb())
    (warning,) = slow.warnings
    assert "3190 m of pipe" in warning and "slower than 0.43 m/s" in warning


def test_a_tie_in_that_is_too_small_is_named_and_an_unused_outlet_is_dropped():
    field = plot(plane)
    (outlet,) = field.site.outlets
    old = ExistingMain("Old tile", shapely.LineString([(0, 0, outlet.invert), (0, -99, outlet.invert - 0.1)]), 100)
    outlets = (replace(outlet, id="far", x=300), replace(outlet, max_diameter_mm=100))
    field.site = replace(field.site, outlets=outlets, existing_mains=(old,))
    network = field.build(comb())
    assert [outlet.id for outlet in network.outlets] == ["O1"]
    assert "from O1, and carries 1.4 l/s on its own grade. It is OVERLOADED" in network.warnings[0]


def test_grading_can_be_cancelled():
    with pytest.raises(CancelledError):
        plot(plane).build(comb(), progress=Progress(cancelled=lambda: True))


def test_limits_that_leave_no_room_for_a_pipe_are_refused():
    with pytest.raises(InputError, match=r"max_lateral_depth is 1\.80 m"):
        Settings(min_cover=1.75)


def rough_field(seed):
    """Ground from dead level to steep and pitted, under a comb with slanting laterals and a submain."""
    random = np.random.default_rng(seed)
    relief, noise = random.choice([0, 0.1, 0.4, 1.0]), random.choice([0, 0.02, 0.05])
    east, north = random.choice([0, 0.002, 0.02, 0.15], 2)

    def ground(x, y):
        hills = ndimage.gaussian_filter(random.normal(size=x.shape), 25 / (x[0, 1] - x[0, 0]))
        heights = 100 + east * x + north * y + relief * hills / hills.std() + noise * random.normal(size=x.shape)
        return np.where((np.hypot(x - 200, y - 120) < 12) & (seed % 3 == 0), np.nan, heights)

    settings = {"units": random.choice(["metric", "us"]), "q": random.choice([7, 25, 100])}
    field = plot(ground, cell=random.choice([1.0, 3.0, 10.0]), outlet_depth=random.uniform(1, 2.8), **settings)
    routes = [route("main", [(290, 5), (5, 5), (0, 0)]), route("main", [(150, 195), (150, 5)], 0)]
    for y in np.arange(20, 180, 15):
        routes += [route("lateral", [(x, y + 12), (150, y)], 1) for x in (random.uniform(0, 100), 300)]
    return field, routes


@pytest.mark.parametrize("seed", range(40))
def test_on_any_ground_trimmed_pipes_keep_every_limit(seed):
    field, routes = rough_field(seed)
    network = field.build(routes)
    by_id = {pipe.id: pipe for pipe in network.pipes}
    assert not network.problems and len(by_id) == len(network.pipes)
    for pipe in network.pipes:
        points = shapely.line_interpolate_point(shapely.LineString(pipe.vertices), np.arange(0, pipe.length, 0.7))
        x, y, invert = shapely.get_coordinates(points, include_z=True).T
        depth = (field.site.terrain.height(x, y) - invert)[np.hypot(x, y) > 10]
        assert np.all(depth - pipe.size.inside_mm / 1000 > 0.6 - 0.03)
        assert np.all(depth < (1.8 if pipe.kind is Kind.LATERAL else 3.0) + 0.03)
        assert grades(pipe).min() >= 0.001
        assert pipe.flow_lps <= manning_lps(pipe.size, grades(pipe)[-1]) * 1.001
        if receiver := by_id.get(pipe.drains_to):
            line = shapely.LineString(receiver.vertices)
            assert pipe.vertices[-1, 2] >= line.interpolate(line.project(shapely.Point(pipe.vertices[-1]))).z - 0.002
            assert pipe.size.inside_mm <= receiver.size.inside_mm


@pytest.mark.parametrize("seed", range(40, 55))
def test_on_any_ground_untrimmed_pipes_are_all_kept_and_never_run_uphill(seed):
    field, routes = rough_field(seed)
    network = field.build(routes, trim=False)
    assert sum(pipe.length for pipe in network.pipes) == pytest.approx(
        sum(shapely.LineString(r.xy).length for r in routes)
    )
    assert {problem.rule for problem in network.problems} <= {"cover", "depth", "no ground", "capacity"}


@pytest.mark.parametrize("seed", range(55, 70))
def test_the_pipes_of_a_network_in_any_order_give_that_network_again(seed):
    field, routes = rough_field(seed)
    network = field.build(routes)
    pipes = [network.pipes[at] for at in np.random.default_rng(seed).permutation(len(network.pipes))]
    place = {pipe.id: at for at, pipe in enumerate(pipes)}
    again = field.build([route(p.kind, p.vertices[:, :2], place.get(p.drains_to, "O1")) for p in pipes], trim=False)
    assert [(p.id, p.drains_to, p.size) for p in again.pipes] == [(p.id, p.drains_to, p.size) for p in network.pipes]
    for pipe, same in zip(again.pipes, network.pipes, strict=True):
        assert pipe.vertices == pytest.approx(same.vertices, abs=1e-6)


def test_survey_noise_causes_no_grade_breaks():
    noise = np.random.default_rng(0)
    network = plot(lambda x, y: plane(x, y) + 0.03 * noise.normal(size=x.shape), outlet_depth=2).build(comb())
    assert grade_breaks(network) <= 1


def test_a_main_comes_up_gradually_from_a_deep_junction():
    routes = [route("main", [(0, 190), (0, 0)]), route("main", [(200, 50), (0, 50)], 0, depth=2.3)]
    network = plot(lambda x, y: 100 + 0.002 * x + 0.02 * y, outlet_depth=2.5).build(routes)
    assert depths(network.pipes[0])[0] < 1.4
    assert grades(network.pipes[0]).max() < 0.02 + 0.015


def test_both_pieces_of_a_main_keep_their_ids_when_its_change_of_size_moves():
    field = plot(lambda x, y: 100 + 0.001 * y, q=14)
    mains = [pipe for pipe in field.build(comb()).pipes if pipe.kind == "main"]
    ends = [0, 2, *(pipe.vertices[0, 1] for pipe in mains[1:])]  # The lowest piece was much shorter.
    former = [
        FormerPipe(f"M{70 + n}", Kind.MAIN, np.array([(0, b), (0, a)])) for n, (a, b) in enumerate(pairwise(ends))
    ]
    again = [pipe.id for pipe in field.build(comb(), former=former).pipes if pipe.kind == "main"]
    assert len(mains) > 1 and again == [each.id for each in former]


def test_a_cut_names_the_route_that_was_given_its_station_and_the_cause():
    field = plot(lambda x, y: 100 + 0.002 * x - 1.5 * (y > 120))
    upper, lower = route("main", [(0, 190), (0, 100)], 2), route("main", [(0, 100), (0, 0)])
    laterals = [route("lateral", [(200, y), (0, y)], receiver) for y, receiver in ((150, 1), (50, 2))]
    (cut,) = field.build([laterals[0], upper, lower, laterals[1]]).cuts
    assert (cut.route, cut.kind, cut.rule) == (1, Kind.MAIN, "cover") and "too low" in cut.reason
    assert (cut.kept_m, cut.y) == pytest.approx((20.5, 120.5), abs=1)


def test_flows_add_up_when_the_water_balance_gives_some_pipes_more_and_others_less():
    rows = np.arange(10.0, 200, 20)
    network = plot(level, outlet_depth=2.5).build(
        comb(), intake=Intake(np.full(10, 150.0), rows, np.tile([1.0, 0.1], 5))
    )
    flows = [pipe.flow_lps for pipe in of_kind(network, "lateral")]
    assert flows == pytest.approx([1.0, 0.1] * 5) and network.cuts == ()
    assert network.outlets[0].flow_lps == pytest.approx(5.5)
