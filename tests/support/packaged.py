"""A small design whose every level follows from a formula, for tests of the design file and the exports."""

import numpy as np
import shapely
from fielddrain.core.network.catalogue import Catalogue
from fielddrain.core.network.costs.prices import Price, PriceList
from fielddrain.core.network.model import Kind, Network, Pipe, PipeSize, Problem
from fielddrain.core.plan.model import Alternative, Design, Undrained
from fielddrain.core.settings import Settings
from fielddrain.core.site.frame import Frame
from fielddrain.core.site.model import Outlet, Site
from fielddrain.core.site.terrain import Terrain
from geopandas import GeoDataFrame
from pyproj import CRS

UTM, STATE_PLANE_FEET = "EPSG:32616", "EPSG:2968"
WEST, SOUTH = 900_000.0, 570_000.0  # metres; within reach of both
SMALL, MEDIUM, LARGE = (PipeSize(f"{mm:.0f} mm", "corrugated", mm, 0.015) for mm in (100.0, 150.0, 200.0))
PRICES = PriceList(
    (
        *(Price("pipe", price, mm) for mm, price in ((100, 3.0), (150, 6.0), (200, 10.0))),
        Price("junction", 20.0),
        Price("outlet", 400.0),
    ),
    "EUR",
    example=True,
)
AWKWARD = ("=1+1", "<b>&", "Pôle d'Ouest")


def ground_at(x, y):
    """A plane that rises 0.5 % to the east and 1 % to the north."""
    return 100 + 0.005 * (np.asarray(x) - WEST) + 0.01 * (np.asarray(y) - SOUTH)


def pipe(name, kind, drains_to, size, points, **more):
    """`points` are east and north of the field's corner, and the depth to the invert."""
    east, north, depth = np.array(points, dtype=float).T
    x, y = WEST + east, SOUTH + north
    chainage = np.r_[0, np.cumsum(np.hypot(np.diff(x), np.diff(y)))]
    distance = np.union1d(np.arange(0, chainage[-1], 2.0), chainage)
    ground = np.c_[distance, np.interp(distance, chainage, ground_at(x, y))]
    return Pipe(name, kind, drains_to, np.c_[x, y, ground_at(x, y) - depth], ground, size, chainage[-1] / 100, **more)


def box(west, south, east, north):
    return shapely.box(WEST + west, SOUTH + south, WEST + east, SOUTH + north)


def small_design(crs=UTM, height_unit="m", units="metric", names=("Loam", "Clay", "Sand"), faulty=False, laterals=6):
    """A field of 200 by 160 m: a main of two sizes up its west side, laterals from the east, and an interceptor.

    `names` go to the soil units, and in turn to a lateral, the upper main and the outlet unless they are the default.
    """
    lateral, upper, outlet = ("L1", "M2", "O1") if names[0] == "Loam" else names
    pipes = [
        pipe("M1", Kind.MAIN, outlet, LARGE, [(10, 70, 1.5), (10, 0, 1.5)]),
        pipe(upper, Kind.MAIN, "M1", MEDIUM, [(10, 150, 1.5), (10, 70, 1.5)], note=names[1]),
        pipe(
            "I1",
            Kind.INTERCEPTOR,
            upper,
            SMALL,
            [(190, 155, 1.3), (70, 155, 1.3), (10, 150, 1.4)],
            intercepted_lps=1.16,
            depth=1.25,
            reason="Seepage from the slope above",
        ),
    ]
    for number, north in enumerate(np.linspace(20, 120, laterals), 1):
        points = [(160, north, 1.2), (85, north, 1.1), (10, north, 1.3)]
        name = lateral if number == 1 else f"L{number}"
        pipes.append(pipe(name, Kind.LATERAL, "M1" if north < 70 else upper, SMALL, points))
    soils = GeoDataFrame(
        {
            "K": [0.5, 0.02, 2.0],
            "unit_name": list(names),
            "k_m_day": [0.5, 0.02, 2.0],
            "barrier_depth_m": [3.0, 2.0, 4.0],
            "porosity": [0.05, 0.03, np.nan],
            "drain_depth_m": 1.2,
            "gets_laterals": [True, False, True],
            "spacing_m": [20.0, 3.5, 42.0],
            "method": ["hooghoudt", "bouwer", "hooghoudt"],
            "governed_by": ["steady", "drawdown", "steady"],
            "slope": 0.011,
            "note": ["", "Too tight for pipe drains: use surface or mole drainage.", ""],
        },
        geometry=[box(0, 0, 170, 130), box(170, 0, 200, 130), box(0, 130, 200, 160)],
    )
    x, y = np.meshgrid(WEST - 97.5 + 5 * np.arange(80), SOUTH + 257.5 - 5 * np.arange(72))
    outlets = (Outlet(outlet, WEST + 10, SOUTH, 98.45, 100.05, flow_lps=3.2, note="Into the road ditch"),)
    frame = Frame(CRS(crs), height_unit)
    terrain = Terrain(ground_at(x, y), WEST - 100, SOUTH + 260, 5.0)
    site = Site(frame, terrain, box(0, 0, 200, 160), soils, outlets, box(180, 0, 200, 20), warnings=("Coarse DEM.",))
    problems = (Problem(WEST + 85, SOUTH + 40, "L2", "cover", "Only 0.45 m of cover", "Too shallow"),) if faulty else ()
    return Design(
        site,
        Settings(units=units, q=9),
        Network(tuple(pipes), outlets, problems),
        (Undrained(box(170, 0, 200, 130), f"{names[1]} is too tight for pipe drains"),),
        2.81,
        (Alternative("Rows at 90 degrees", 5200.0, 2.8, 1230.0), Alternative("Rows at 0 degrees", 5900.0, 2.7, 1300.0)),
        ("Coarse DEM.", f"{names[0]} is wet."),
        Catalogue((SMALL, MEDIUM, LARGE)),
        PRICES,
    )
