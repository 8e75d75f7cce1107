"""The small design, with one of everything that may be added to its pipes."""

from dataclasses import replace

import numpy as np
import shapely
from fielddrain.core.network.model import Fixed, Problem, Structure
from fielddrain.core.plan.model import FieldBefore, PipeWater, WetSpot
from fielddrain.core.site.model import Block, Ditch, Wetland
from fielddrain.core.site.terrain import Terrain
from support.packaged import SOUTH, WEST, box


def with_everything(design):
    """Structures, sealed pipe, and each input and result that came after format 1."""
    main, upper, *others = design.network.pipes
    pipes = (
        replace(main, perforated=False, sealed_for="trees"),
        replace(upper, sock=True, fixed=Fixed("150 mm", 1.425, 0.01)),
        *(replace(pipe, block="B1") for pipe in others),
    )
    figures = {"lift_m": 1.9, "power_kw": 0.2, "sump_m3": 0.6, "energy_kwh": 140.0}
    structures = (
        Structure("P1", "lift_station", "M1", *main.vertices[-1], 100.05, 3.2, figures),
        Structure("N1", "inlet", "L3", *others[3].vertices[1], 101.0, 2.0, {"bed_m2": 28.0}, "blind", "=note"),
    )
    edge = shapely.LineString([(WEST - 3, SOUTH, 98), (WEST - 3, SOUTH + 40, 98.1), (WEST - 3, SOUTH + 160, 98.4)])
    outlets = tuple(replace(outlet, water_level=98.1) for outlet in design.network.outlets)
    advice = (Problem(WEST + 10, SOUTH + 20, "L1", "stub", "It is only 12 m long.", "Short lateral"),)
    site = replace(
        design.site,
        outlets=outlets,
        credits=("Heights: State survey, 1 m, flown 2020. Public domain. Fetched 2026-03-01.",),
        ditches=(Ditch("West", edge),),
        easements=box(-40, 0, 0, 10),
        wetlands=(Wetland("Marsh", box(175, 60, 195, 90), 12.5, True),),
        trees=box(0, 20, 20, 60),
        blocks=(Block("Mine", box(0, 0, 99, 99), None, 12.0),),
        own_mains=(shapely.force_2d(edge),),
    )
    return replace(
        design,
        site=site,
        network=replace(design.network, pipes=pipes, structures=structures, outlets=outlets, advice=advice),
        alternatives=(replace(design.alternatives[0], dry_pct=97.5),),
        blocks=(Block("B1", box(0, 0, 170, 130), 90.0, 20.0),),
        dry_pct=97.5,
        wet_ha=0.04,
        wet_spots=(WetSpot(box(120, 22, 150, 38), 0.2, 0.35, 0.0),),
        water_depth=Terrain(np.full((32, 40), 0.75), WEST, SOUTH + 160, 5.0),
        before=FieldBefore(Terrain(np.full((32, 40), 0.125), WEST, SOUTH + 160, 5.0), 2.5, 2.4),
        outflow_lps=3.1,
        pipe_water={"M1": PipeWater(np.array([(0, 99.75), (70, 98.625)]), 3.1, 52.0)},
    )
