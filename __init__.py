"""Field Drain: subsurface drainage design from a soil map and a DEM."""

import sys

# When QGIS unloads a plugin, it forgets only the modules that it saw being imported. Any that are left belong to the
# plugin's former life, or to an earlier release, and would not know this one's classes.
for _stale in [name for name in sys.modules if name.startswith(f"{__name__}.")]:
    del sys.modules[_stale]


def classFactory(iface: object) -> object:  # noqa: N802
    """QGIS calls this to load the plugin."""
    from .plugin.main import FieldDrainPlugin

    return FieldDrainPlugin(iface)
