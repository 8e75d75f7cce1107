"""A boundary from a file in which QGIS would not find it: task data, a guidance program's KML, or a drawing."""

from pathlib import Path

from ...relay import Relay

_MIXED = (".kml", ".kmz", ".dxf", ".xml")


def needs_picking_out(file: Path) -> bool:
    from ....core.readers.layers.task_data import is_task_data

    return file.suffix.lower() in _MIXED or is_task_data(file)


def write_outline(file: Path, target: Path, units: str) -> list[str]:
    """Returns what the user should know of it. Each field of task data is a layer of its own."""
    from ....core.exports.files.rows import write_features
    from ....core.readers.layers.features import open_features
    from ....core.readers.layers.outlines import read_outline
    from ....core.readers.layers.task_data import TASK_FIELD
    from ....core.readers.remarks import gathered_remarks

    def pick_out() -> list[str]:
        with gathered_remarks() as remarks:
            rows = read_outline(open_features(file, "Polygon"), units)
        fields = [field for _, field in rows.groupby(TASK_FIELD, sort=False)] if TASK_FIELD in rows else [rows]
        for number, field in enumerate(fields, 1):
            write_features(target, field, f"{number} {field['name'].iloc[0]}" if fields[1:] else "boundary")
        return list(remarks)

    return Relay().run(pick_out)
