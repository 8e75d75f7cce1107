"""A first start from the ZIP. Run as a program, on a QGIS that lacks packages and with a network, it checks the button.

It needs only the standard library, because a stock Debian has no pytest.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from support.qgis_programs import CHECKOUT, desktop, environment


def empty_profile_with_the_zip(folder):
    environment(folder)
    (folder / "plugins/fielddrain").unlink()
    profile = folder / "profiles/default/QGIS/QGIS3.ini"
    profile.write_text(profile.read_text().replace("fielddrain=true\n", ""))
    subprocess.run([sys.executable, CHECKOUT / ".ci/build_zip.py", folder / "fielddrain.zip"], check=True)


def start_and_design(folder, without=()):
    process = desktop(folder, Path(__file__).with_name("install_from_zip.py"), without, seconds=1200)
    assert process.returncode == 0, process.stderr
    seen = json.loads((folder / "seen.json").read_text())
    assert "error" not in seen, f"{seen.get('said', '')}\n{seen['error']}"
    assert seen["active"]
    assert seen["loaded from"] == str(folder / "profiles/default/python/plugins/fielddrain/__init__.py")
    assert seen["summary"]["dry_pct"] > 85 and seen["summary"]["problems"] == 0
    return seen


def check_the_button(folder):
    empty_profile_with_the_zip(folder)
    first = start_and_design(folder)
    assert first["pressed"] and "is ready" in first["said"]
    assert first["progress"] == sorted(first["progress"]) and len(first["progress"]) > 5
    assert [name for name, file in first["libraries"].items() if file.startswith("/usr/")] == ["numpy", "pyproj"]
    assert any((folder / "package").glob("*.pdf")) and any((folder / "package").glob("*.xlsx"))
    second = start_and_design(folder)
    assert second["known before"] and not second["pressed"] and second["libraries"] == first["libraries"]
    print("Installed:", *sorted(path.stem for path in folder.glob("profiles/default/fielddrain/**/*.dist-info")))
    print(
        f"The sample field was designed, before and after a restart: {first['summary']['dry_pct']:.0f} % of it is dry."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check_the_button(Path(scratch))
