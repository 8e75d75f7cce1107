"""Finding and installing packages, with the real pip and a folder of small wheels. Nothing here uses a network."""

import os
import shlex
import subprocess
import sys
import tomllib
import zipfile
from importlib import import_module, metadata
from pathlib import Path

import numpy as np
import pytest
from fielddrain.core.errors import CancelledError
from fielddrain.core.progress import SILENT, Progress
from fielddrain.plugin.gui.windows import install as button
from fielddrain.plugin.packages import folders, libraries, steps, versions
from fielddrain.plugin.packages.installer import InstallError, install
from fielddrain.plugin.packages.libraries import PACKAGES, Package, has_package, missing_packages
from fielddrain.plugin.packages.programs import python_places
from fielddrain.plugin.packages.versions import requirements
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication
from support.qgis_programs import CHECKOUT

TILE = Package("fdtile", "1")
NAMED = {package.name: package for package in PACKAGES}


@pytest.fixture
def profile(tmp_path, monkeypatch):
    monkeypatch.setattr(folders, "_own_folder", lambda: tmp_path / "Jo's pröfile")
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr("shutil.which", lambda _: None)
    for name, value in {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": "", "PIP_CONFIG_FILE": os.devnull}.items():
        monkeypatch.setenv(name, value)
    folders.wheel_folder().mkdir(parents=True)
    yield tmp_path / "Jo's pröfile"
    for name in ("fdtile", "fdclay"):
        sys.modules.pop(name, None)


def add_wheel(name, version, needs=(), code=""):
    about = f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n"
    with zipfile.ZipFile(folders.wheel_folder() / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        wheel.writestr(f"{name}/__init__.py", f"__version__ = {version!r}\n{code}")
        wheel.writestr(f"{name}-{version}.dist-info/METADATA", about + "".join(f"Requires-Dist: {n}\n" for n in needs))
        wheel.writestr(f"{name}-{version}.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr(f"{name}-{version}.dist-info/RECORD", "")


def left_in(profile):
    return list(profile.glob("packages/*"))


def test_the_button_asks_and_then_installs_what_suits_this_numpy(profile, monkeypatch):
    add_wheel("fdtile", "1.0", ["numpy", "fdclay"], "import fdclay")
    add_wheel("fdtile", "2.0", ["numpy>=99"])
    add_wheel("numpy", "99.0")
    add_wheel("fdclay", "3.0")
    monkeypatch.setattr(libraries, "PACKAGES", (*(p for p in PACKAGES if has_package(p.name)), TILE))
    notice, seen = button.InstallNotice(), []
    notice.installed.connect(lambda: seen.append("installed"))
    notice.show()

    def answer():
        dialog = QApplication.activeModalWidget()
        seen.append(bool(left_in(profile)))
        dialog.start.click()
        seen.append(dialog.text.text())
        dialog.reject()

    assert "lacks: fdtile" in notice.text.text()
    QTimer.singleShot(0, answer)
    notice.button.click()
    assert seen == [False, "The packages are installed, and Field Drain is ready.", "installed"]
    assert notice.isHidden() and not missing_packages() and import_module("fdtile").__version__ == "1.0"
    (folder,) = profile.glob("packages/*/*")
    assert sorted(path.stem for path in folder.glob("*.dist-info")) == ["fdclay-3.0", "fdtile-1.0"]
    assert metadata.version("numpy") == np.__version__


def test_without_a_network_nothing_is_left_and_the_whole_of_the_steps_is_shown(profile, monkeypatch):
    monkeypatch.setattr(libraries, "PACKAGES", (TILE,))
    dialog = button.InstallDialog(None)
    dialog.start.click()
    said = dialog.steps.toPlainText()
    assert said.startswith("The packages could not be downloaded. Nothing was installed.") and not left_in(profile)
    assert f'"numpy=={np.__version__}"' in said and '"fdtile>=1"' in said and str(profile / "wheels") in said
    assert dialog.start.text() == "Try again" and dialog.start.isEnabled() and not dialog.steps.isHidden()


def test_without_pip_nothing_is_left_and_it_says_how_to_get_one(profile, tmp_path, monkeypatch):
    (tmp_path / "pip.py").write_text("raise ImportError")
    sys.path.insert(0, str(tmp_path))
    monkeypatch.setattr(os, "__file__", str(tmp_path / "os.py"))
    monkeypatch.setattr(steps, "_linux", lambda: {"ID": "debian"})
    with pytest.raises(InstallError, match=r"(?s)has no pip.*sudo apt install python3-pip\n"):
        install([TILE], SILENT)
    assert not left_in(profile)


def test_a_package_that_does_not_work_is_not_kept(profile):
    add_wheel("fdtile", "1.0", code="raise ImportError('built for another numpy')")
    with pytest.raises(InstallError, match=r"(?s)do not work with this QGIS.*built for another numpy"):
        install([TILE], SILENT)
    assert not left_in(profile)


def test_cancelling_leaves_nothing(profile):
    add_wheel("fdtile", "1.0")
    shares = [0.0]
    with pytest.raises(CancelledError):
        install([TILE], Progress(lambda share, _: shares.append(share), lambda: shares[-1] >= 0.1))
    assert not left_in(profile)


def test_numpy_is_never_installed(profile):
    with pytest.raises(InstallError, match="must come with QGIS itself"):
        install([NAMED["numpy"], TILE], SILENT)


def test_the_profiles_release_takes_the_place_of_one_that_was_imported_but_only_with_its_numpy(profile, monkeypatch):
    monkeypatch.setattr(folders, "PACKAGES", (TILE,))
    (folders.package_folder() / "1/fdtile").mkdir(parents=True)
    (folders.package_folder() / "1/fdtile/__init__.py").write_text("new = True")
    sys.modules["fdtile"] = type(sys)("fdtile")
    folders.use_installed_packages()
    assert import_module("fdtile").new
    monkeypatch.setattr(folders, "installed_version", lambda _: "9.0.1")
    assert folders.installations() == []


@pytest.mark.parametrize(
    ("version", "present"),
    [
        ("0+unknown", True),
        ("0.0.0", True),
        ("", True),
        ("dev", True),
        ("2.0rc1", True),
        ("10.1", True),
        ("1.8.5", False),
    ],
)
def test_a_version_that_cannot_be_parsed_counts_as_present(version, present, monkeypatch):
    monkeypatch.setattr(metadata, "version", lambda _: version)
    assert has_package("shapely") == present


def test_the_least_versions_are_those_of_the_package():
    listed = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]["dependencies"]
    least = dict(requirement.split(">=") for requirement in listed)
    del least["rasterio"], least["numpy"]  # QGIS reads the rasters, and keeps its own numpy.
    assert {name: NAMED[name].least for name in least} == least


def test_debian_12_gets_releases_that_suit_its_libraries_and_a_new_qgis_the_newest():
    wanted = [NAMED[name] for name in ("shapely", "scipy", "openpyxl")]
    old = {"numpy": "1.24.2", "pyproj": "3.4.1", "geos": "3.11.1-CAPI-1.17.1", "gdal": "3.6.2"}
    new = {"numpy": "2.2.4", "pyproj": "0+unknown", "geos": "3.13.1-CAPI-1.19.2", "gdal": "3.10.3"}
    assert requirements(wanted, old) == ["shapely>=2,<2.1", "scipy>=1.11,<1.16", "openpyxl>=3"]
    assert requirements(wanted, new) == ["shapely>=2", "scipy>=1.11", "openpyxl>=3"]


@pytest.mark.parametrize(
    ("qgis", "prefix", "python"),
    [
        ("bin/qgis-ltr-bin.exe", "apps/Python312", "apps/Python312/python.exe"),
        ("Contents/MacOS/QGIS", "Contents/Frameworks", "Contents/MacOS/python"),
        ("usr/bin/python3", "usr", "usr/bin/python3"),
    ],
)
def test_it_finds_the_python_of_each_build_and_never_takes_qgis_for_it(tmp_path, qgis, prefix, python):
    for file in (tmp_path / qgis, tmp_path / python):
        file.parent.mkdir(parents=True, exist_ok=True)
        file.touch()
    assert python_places(tmp_path / qgis, tmp_path / prefix) == [tmp_path / python]


@pytest.mark.parametrize(
    ("system", "machine", "release", "own_way", "tag"),
    [
        ("Windows", "AMD64", {}, "select python3-geopandas, python3-openpyxl.", "win_amd64"),
        ("Darwin", "arm64", {}, "", "macosx_15_0_arm64"),
        ("Linux", "x86_64", {"ID": "debian", "VERSION_CODENAME": "bookworm"}, "", "manylinux_2_28_x86_64"),
        ("Linux", "x86_64", {"ID": "pop", "ID_LIKE": "ubuntu debian"}, "apt install python3-geopandas", "manylinux"),
        ("Linux", "aarch64", {"ID": "fedora"}, "dnf install python3-geopandas python3-openpyxl", "manylinux"),
    ],
)
def test_the_steps_are_those_of_the_system(monkeypatch, system, machine, release, own_way, tag):
    facts = {"system": system, "machine": machine, "freedesktop_os_release": release, "mac_ver": ("15.2",)}
    for name, value in facts.items():
        monkeypatch.setattr(steps.platform, name, lambda value=value: value)
    said = steps.from_the_system([NAMED["geopandas"], NAMED["openpyxl"]])
    assert own_way in said and bool(said) == bool(own_way)
    assert f"--platform {tag}" in steps.without_network(["openpyxl>=3"], Path("wheels"))


@pytest.fixture
def macos(profile, monkeypatch):
    """Gives the code of a module that, like a compiled one there, loads in QGIS but not in the separate Python."""
    monkeypatch.setattr(steps.platform, "system", lambda: "Darwin")
    return f"import os\nif os.getpid() != {os.getpid()}: raise ImportError('its compiled part is not valid here')\n"


def test_on_macos_what_only_qgis_can_load_is_installed(macos, profile):
    add_wheel("fdtile", "1.0", code=macos)
    install([TILE], SILENT)
    (folder,) = profile.glob("packages/*/*")
    assert Path(import_module("fdtile").__file__) == folder / "fdtile/__init__.py"


def test_on_macos_what_qgis_cannot_load_either_leaves_no_trace(macos, profile):
    add_wheel("fdclay", "3.0", code=macos)
    add_wheel("fdtile", "1.0", ["fdclay"], "import fdclay\nraise ImportError('built for another numpy')")
    path = list(sys.path)
    with pytest.raises(InstallError, match=r"(?s)do not work with this QGIS.*built for another numpy"):
        install([TILE], SILENT)
    assert not left_in(profile) and sys.path == path and "fdclay" not in sys.modules


def test_on_flatpak_the_offline_command_runs_and_what_it_brings_is_installed(profile, tmp_path, monkeypatch):
    """As on the real index, QGIS's numpy has no wheel, and the newest release of a package needs numpy 2."""
    own = versions.own_versions() | {"numpy": "1.26.4", "pyproj": "3.7.0"}
    monkeypatch.setitem(versions._WITH_NUMPY_1, "fdtile", ("fdtile<2",))
    for name, version in {"numpy": "99.0", "pyproj": "3.7.0", "tzdata": "1.0", "pip": "1.0"}.items():
        add_wheel(name, version)
    add_wheel("fdtile", "1.0", ["numpy"])
    add_wheel("fdtile", "2.0", ["numpy>=99"])
    index = folders.wheel_folder().rename(tmp_path / "index")
    said = steps.without_network(versions.offline_requirements([TILE], own, (3, 13)), folders.wheel_folder())
    _, *command = shlex.split(said.splitlines()[1])
    subprocess.run([sys.executable, *command, "--find-links", index], cwd=profile, check=True, capture_output=True)
    install([TILE], SILENT)
    assert import_module("fdtile").__version__ == "1.0" and not list(profile.glob("packages/*/*/numpy*"))


@pytest.mark.parametrize(
    ("python", "numpy", "wanted"),
    [
        ((3, 11), "1.26.4", ["numpy==1.26.4", "pandas>=2.2"]),
        ((3, 13), "1.26.4", ["pandas>=2.2", "pandas<3.1"]),
        ((3, 13), "2.2.4", ["numpy==2.2.4", "pandas>=2.2"]),
        ((3, 15), "2.5.0.dev0+git", ["pandas>=2.2"]),
    ],
)
def test_the_offline_command_names_only_releases_that_have_wheels(python, numpy, wanted):
    own = {"numpy": numpy, "pyproj": "0+unknown", "geos": "3.13.1", "gdal": "3.10.3"}
    assert versions.offline_requirements([NAMED["pandas"]], own, python) == wanted
