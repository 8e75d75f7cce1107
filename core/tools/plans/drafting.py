"""Opening and saving a draft, for a caller that edits a plan in memory. `regrade` does the same from files.

Each function may run in the background while the draft that it was given is edited further.
"""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely

from ...exports.design_file.writer import write_design
from ...exports.files.staging import Stage
from ...network.editing.basis import SNAP
from ...pipelines.draft import Draft
from ...pipelines.regrade import as_drawn, carried_on_from, drafted, finished
from ...progress import SILENT, Progress
from ...readers.plans.drawn_plan import read_drawn_plan, revised_plan
from ...readers.remarks import gathered_remarks
from ...readers.terrain.raster import RasterFile
from ...report import Report
from ...site.model import Site
from ...sources import RasterOpener
from ..framework.running import open_inputs
from .regrade import TOOL, report_on


def open_draft(
    inputs: Mapping[str, Any],
    settings: Mapping[str, Any] | None = None,
    open_raster: RasterOpener = RasterFile,
    progress: Progress = SILENT,
) -> Draft:
    """Of the input `design`, or else of a bare site. Inputs and settings are taken as `regrade` takes them."""
    with gathered_remarks() as remarks:
        plan = read_drawn_plan(open_inputs(TOOL, inputs, open_raster), settings or {}, may_be_bare=True)
    return drafted(replace(plan, warnings=(*remarks, *plan.warnings)), SNAP, progress)


def with_inputs(
    draft: Draft,
    inputs: Mapping[str, Any],
    settings: Mapping[str, Any] | None = None,
    open_raster: RasterOpener = RasterFile,
    keep_stored_exclude: bool = False,
) -> Draft:
    """The same pipes, graded against other inputs. Its `changed_inputs` are those that differ from its design's.

    An input replaces the plan's own, one that is None removes it, and one that is left out stays. With
    `keep_stored_exclude`, kept-out land is added to the plan's. Inputs that only guide a layout are passed over.
    """
    with gathered_remarks() as remarks:
        opened = _opened(inputs, open_raster, keep_stored_exclude)
        plan = revised_plan(as_drawn(_unshared(draft)), opened, settings or {}, adds_exclude=keep_stored_exclude)
    revised = drafted(replace(plan, warnings=(*remarks, *plan.warnings)), draft.basis.snap, SILENT)
    return replace(revised, design=draft.design)


def save_draft(draft: Draft, path: str | Path, progress: Progress = SILENT) -> tuple[Draft, Report]:
    """The draft as the file has it, with the finished `design`. If this raises, the file is as it was."""
    with Stage([]) as staging:
        waiting = staging.file(Path(path))
        design = finished(_unshared(draft), progress.part(0.0, 0.9))
        progress(0.9, "Writing the design")
        write_design(design, waiting)
        staging.commit()
    return carried_on_from(design, draft), report_on(design, draft)


def _unshared(draft: Draft) -> Draft:
    """With shapes of its own. GEOS indexes a shape as it is used, which two threads must not do at once."""

    def copied(site: Site) -> Site:
        soils = site.soils.set_geometry(shapely.from_wkb(shapely.to_wkb(site.soils.geometry.to_numpy())))
        return deepcopy(site, {id(site.terrain): site.terrain, id(site.frame): site.frame, id(site.soils): soils})

    design = draft.design and replace(draft.design, site=copied(draft.design.site))
    return replace(draft, basis=replace(draft.basis, site=copied(draft.basis.site)), design=design)


def _opened(inputs: Mapping[str, Any], open_raster: RasterOpener, keeps_exclude: bool) -> dict[str, Any]:
    """With None for each that is to be removed. Not even the DEM is required."""
    optional = replace(TOOL, inputs=tuple(replace(each, required=False) for each in TOOL.inputs))
    opened = open_inputs(optional, inputs, open_raster)
    removed = {each.name for each in TOOL.inputs if each.name in inputs and each.name not in opened}
    return opened | dict.fromkeys(removed - ({"exclude"} if keeps_exclude else set()))
