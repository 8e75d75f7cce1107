"""The plugin's ZIP, against the rules of the QGIS plugin repository and in an empty profile."""

import ast
import configparser
import json
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib.util import find_spec
from pathlib import Path

import pytest
from fielddrain.core.exports.geotiff import write_geotiff
from fielddrain.core.readers.design_file import read_design
from fielddrain.core.sample import write_sample
from support.qgis_programs import CHECKOUT, desktop, environment


def build(path):
    subprocess.run([sys.executable, CHECKOUT / ".ci/build_zip.py", path], check=True)
    return path


@pytest.fixture(scope="module")
def plugin_zip(tmp_path_factory):
    return build(tmp_path_factory.mktemp("dist") / "fielddrain.zip")


@pytest.fixture(scope="module")
def files(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        assert all(name.startswith("fielddrain/") for name in archive.namelist())
        return {name.removeprefix("fielddrain/"): archive.read(name) for name in archive.namelist()}


def test_it_is_small_and_always_the_same(plugin_zip, tmp_path):
    assert plugin_zip.stat().st_size < 25e6
    assert build(tmp_path / "again.zip").read_bytes() == plugin_zip.read_bytes()


def test_it_holds_the_plugin_and_no_tests_caches_or_binaries(files):
    top = {"__init__.py", "metadata.txt", "LICENSE", "README.md", "core", "plugin", "resources", "docs"}
    assert {name.split("/")[0] for name in files} == top
    assert b"GNU GENERAL PUBLIC LICENSE" in files["LICENSE"]
    assert [name for name in files if "__pycache__" in name or "/." in name] == []
    assert [name for name, content in files.items() if b"\0" in content and not name.endswith(".png")] == []


def test_no_resource_is_left_out(files):
    present = [path for path in (CHECKOUT / "resources").rglob("[!.]*") if path.is_file()]
    assert present and [path for path in present if path.relative_to(CHECKOUT).as_posix() not in files] == []


def test_the_metadata_agrees_with_the_package(files):
    parser = configparser.ConfigParser(interpolation=None)
    parser.read_string(files["metadata.txt"].decode())
    metadata, project = parser["general"], tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    assert all(metadata[key] for key in ("name", "description", "author", "qgisMinimumVersion"))
    assert (metadata["hasProcessingProvider"], metadata["qgisMaximumVersion"]) == ("yes", "4.99")
    assert metadata["version"] == project["version"] and metadata["icon"] in files
    needed = {requirement.partition(">")[0] for requirement in project["dependencies"]} - {"rasterio"}
    assert [package for package in needed if package not in metadata["about"]] == []


def is_refused(node):
    """What the repository's scan of an upload objects to."""
    match node:
        case ast.Assert() | ast.Name(id="eval" | "exec") | ast.keyword(arg="shell"):
            return True
        case ast.alias(name=module) | ast.ImportFrom(module=module):
            return "pickle" in (module or "")
    return False


def test_the_code_has_nothing_that_the_repository_refuses(files):
    trees = {name: ast.parse(content) for name, content in files.items() if name.endswith(".py")}
    assert [f"{name}:{node.lineno}" for name in trees for node in ast.walk(trees[name]) if is_refused(node)] == []


@pytest.mark.skipif(find_spec("qgis") is None, reason="QGIS is not installed")
def test_qgis_installs_it_into_an_empty_profile_and_designs_a_field(plugin_zip, tmp_path):
    environment(tmp_path)
    (tmp_path / "plugins/fielddrain").unlink()
    profile = tmp_path / "profiles/default/QGIS/QGIS3.ini"
    profile.write_text(profile.read_text().replace("fielddrain=true\n", ""))
    shutil.copy(plugin_zip, tmp_path)
    write_sample(tmp_path / "field", write_geotiff)
    process = desktop(tmp_path, Path(__file__).with_name("install_from_zip.py"), without=("rasterio",))
    assert process.returncode == 0, process.stderr
    installed = tmp_path / "profiles/default/python/plugins/fielddrain/__init__.py"
    seen = json.loads((tmp_path / "seen.json").read_text())
    assert seen == {"known before": False, "active": True, "loaded from": str(installed)}
    design = read_design(tmp_path / "design.gpkg")
    assert design.served_ha > 17 and not design.network.problems
