"""The plugin's ZIP, against the rules of the QGIS plugin repository and in an empty profile."""

import configparser
import subprocess
import sys
import tomllib
import zipfile
from importlib.util import find_spec

import pytest
from release.first_start import empty_profile_with_the_zip, start_and_design
from support.qgis_programs import CHECKOUT

# What the repository's check of an upload requires of metadata.txt.
REQUIRED = {"name", "description", "about", "version", "qgisMinimumVersion", "author"}
OWNERS = {
    "email": "o'neill@example.org",
    "tracker": "https://example.org/field%20drain/issues?a=1&b=2",
    "repository": "https://example.org/code",
    "homepage": "https://example.org",
}


def build(path, **addresses):
    options = [f"--{key}={value}" for key, value in addresses.items()]
    command = [sys.executable, CHECKOUT / ".ci/build_zip.py", path, *options]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def metadata_in(path):
    """Read as QGIS and the repository read it."""
    parser = configparser.ConfigParser()
    with zipfile.ZipFile(path) as archive:
        parser.read_string(archive.read("fielddrain/metadata.txt").decode())
    return parser["general"]


@pytest.fixture(scope="module")
def plugin_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("dist") / "fielddrain.zip"
    assert build(path).returncode == 0
    return path


@pytest.fixture(scope="module")
def files(plugin_zip):
    with zipfile.ZipFile(plugin_zip) as archive:
        assert all(name.startswith("fielddrain/") for name in archive.namelist())
        return {name.removeprefix("fielddrain/"): archive.read(name) for name in archive.namelist()}


def test_it_is_small_and_always_the_same(plugin_zip, tmp_path):
    assert plugin_zip.stat().st_size < 25e6
    build(tmp_path / "again.zip")
    assert (tmp_path / "again.zip").read_bytes() == plugin_zip.read_bytes()


def test_it_holds_the_plugin_and_no_tests_caches_or_binaries(files):
    top = {"__init__.py", "metadata.txt", "LICENSE", "README.md", "core", "plugin", "resources", "docs"}
    assert {name.split("/")[0] for name in files} == top
    assert b"GNU GENERAL PUBLIC LICENSE" in files["LICENSE"]
    assert [name for name in files if "__pycache__" in name or "/." in name] == []
    assert [name for name, content in files.items() if b"\0" in content and not name.endswith((".png", ".qm"))] == []


def test_no_resource_is_left_out(files):
    present = [path for path in (CHECKOUT / "resources").rglob("[!.]*") if path.is_file()]
    assert present and [path for path in present if path.relative_to(CHECKOUT).as_posix() not in files] == []


def test_with_the_owners_addresses_it_has_all_that_the_repository_requires(tmp_path):
    said = build(tmp_path / "owned.zip", **OWNERS).stdout
    metadata = metadata_in(tmp_path / "owned.zip")
    assert all(metadata[key] for key in REQUIRED) and {key: metadata[key] for key in OWNERS} == OWNERS
    assert "Missing" not in said


def test_a_missing_address_is_named_and_not_invented(tmp_path):
    stored = [key for key in OWNERS if f"\n{key}=" in (CHECKOUT / "metadata.txt").read_text()]
    lacking = [key for key in ("email", "repository", "homepage") if key not in stored]
    said = build(tmp_path / "part.zip", tracker=OWNERS["tracker"]).stdout
    assert [key for key in OWNERS if key not in metadata_in(tmp_path / "part.zip")] == lacking
    assert (f"Missing: {', '.join(lacking)}." in said) == bool(lacking)


@pytest.mark.parametrize(
    "wrong", [{"email": "nobody"}, {"homepage": "example.org"}, {"tracker": "https://a.b\nname=X"}]
)
def test_what_is_no_address_is_refused(tmp_path, wrong):
    process = build(tmp_path / "wrong.zip", **wrong)
    assert process.returncode and "but must be" in process.stderr and not (tmp_path / "wrong.zip").exists()


def test_the_metadata_agrees_with_the_package(plugin_zip, files):
    metadata, project = metadata_in(plugin_zip), tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    assert (metadata["hasProcessingProvider"], metadata["qgisMaximumVersion"]) == ("yes", "4.99")
    assert metadata["version"] == project["version"] and metadata["icon"] in files
    needed = {requirement.partition(">")[0] for requirement in project["dependencies"]} - {"rasterio"}
    assert [package for package in needed if package not in metadata["about"]] == []


@pytest.mark.skipif(find_spec("qgis") is None, reason="QGIS is not installed")
def test_qgis_installs_it_into_an_empty_profile_and_designs_a_field(tmp_path):
    empty_profile_with_the_zip(tmp_path)
    seen = start_and_design(tmp_path, without=("rasterio",))
    assert not seen["known before"] and not seen["pressed"]
