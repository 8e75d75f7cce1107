"""Field Drain: subsurface drainage design from a soil map and a DEM."""


def classFactory(iface: object) -> object:  # noqa: N802
    """QGIS calls this to load the plugin."""
    from .plugin.main import FieldDrainPlugin

    return FieldDrainPlugin(iface)
