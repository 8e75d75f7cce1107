"""The package as pip installs it: in a plain environment with the newest libraries and no QGIS. It needs a network."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
import zipfile

import pytest
from support.qgis_programs import CHECKOUT

SHIPPED = ("__init__.py", "pyproject.toml", "README.md", "LICENSE", "metadata.txt", "core", "plugin", "resources")


def run(*command, folder=None):
    variables = {name: value for name, value in os.environ.items() if name not in ("GIT_DIR", "PYTHONPATH")}
    process = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True, check=False)
    assert process.returncode == 0, process.stdout + process.stderr
    return process.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the working tree under another name, so that a build leaves nothing in the checkout."""
    folder = tmp_path_factory.mktemp("some-checkout")
    for name in SHIPPED:
        if (CHECKOUT / name).is_dir():
            shutil.copytree(CHECKOUT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(CHECKOUT / name, folder)
    return folder


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, source)
    return next(folder.glob("*.whl"))


@pytest.fixture
def git_url(source):
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false")
    for words in (("init",), ("add", *SHIPPED), ("commit", "--no-verify", "--message=All")):
        run(*git, *words, folder=source)
    return f"git+{source.as_uri()}"


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("venv")
    run(sys.executable, "-m", "venv", folder)
    yield folder / "bin"
    shutil.rmtree(folder)


def test_every_subpackage_is_listed():
    listed = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {file.parent.relative_to(CHECKOUT) for file in (CHECKOUT / "core").rglob("*.py")}
    assert set(listed) == {"fielddrain", *(".".join(["fielddrain", *folder.parts]) for folder in folders)}


def test_the_wheel_holds_the_core_and_its_resources(wheel, source):
    wanted = [file for name in ("core", "resources") for file in (source / name).rglob("[!.]*") if file.is_file()]
    with zipfile.ZipFile(wheel) as archive:
        held = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert held == {"fielddrain/__init__.py", *(f"fielddrain/{file.relative_to(source)}" for file in wanted)}


@pytest.mark.parametrize("origin", ["wheel", "git_url"])
def test_the_installed_command_runs_the_demo_outside_the_checkout(programs, tmp_path, request, origin):
    run(programs / "pip", "uninstall", "--yes", "fielddrain")
    run(programs / "pip", "install", "--no-compile", request.getfixturevalue(origin))
    probe = "import fielddrain, importlib.util as u; print(fielddrain.__file__, u.find_spec('qgis'))"
    place, qgis = run(programs / "python", "-c", probe, folder=tmp_path).rsplit(maxsplit=1)
    assert place.startswith(str(programs.parent)) and qgis == "None"
    summary = json.loads(run(programs / "fielddrain", "demo", "--json", folder=tmp_path))
    assert summary["dry_pct"] > 85 and summary["problems"] == 0
    assert (tmp_path / summary["map"]).read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / summary["design"]).read_bytes().startswith(b"SQLite")
