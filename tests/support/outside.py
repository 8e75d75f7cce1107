"""Real data and an independent inspector. Neither is part of the project, so the environment says where they are."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from fielddrain.core import api

SITES = ("indiana_flat", "indiana_rolling", "iowa_potholes", "ohio_till", "palouse_hillside", "czech_foot")
SITE_FILES = {"soils": "soils.gpkg", "dem": "dem.tif", "boundary": "boundary.gpkg", "outlets": "outlets.gpkg"}


def _named_by(variable):
    if not os.environ.get(variable):
        pytest.skip(f"{variable} is not set")
    return Path(os.environ[variable])


def real_data(*parts):
    """A path in the folder that holds sites/, raw/ and series/."""
    return _named_by("FIELDDRAIN_DATA").joinpath(*parts)


def site_inputs(folder):
    return {name: folder / file for name, file in SITE_FILES.items() if (folder / file).exists()}


def inspector_command(site_folder, design_file):
    return [sys.executable, str(_named_by("FIELDDRAIN_INSPECTOR")), str(site_folder), str(design_file), "--json"]


def inspected(site_folder, design_file):
    """The independent inspector's figures for a design."""
    run = subprocess.run(inspector_command(site_folder, design_file), capture_output=True, text=True, check=False)
    assert run.stdout, run.stderr
    return json.loads(run.stdout)


def figures_for(site_folder, scratch):
    """The same for the design that the default settings give."""
    api.design(**site_inputs(site_folder), out=scratch / "plan.gpkg")
    return inspected(site_folder, scratch / "plan.gpkg")
