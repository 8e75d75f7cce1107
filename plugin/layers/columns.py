"""The columns of layers in QGIS, and the units in which it shows them."""

from collections.abc import Iterable
from functools import cache

from qgis.core import QgsEditorWidgetSetup, QgsExpression, QgsField, QgsVectorLayer

from ...core.units import AREA, CONDUCTIVITY, DIAMETER, FLOW, FOOT, HEIGHT_UNITS, LENGTH, RATE, Quantity

_COLUMN_UNITS = {  # By the end of a column's name: its quantity, and the decimals to show in US units.
    "_m_day": (CONDUCTIVITY, 2),
    "_mm_day": (RATE, 3),
    "_mm": (DIAMETER, 1),
    "_m": (LENGTH, 2),
    "_m2": (Quantity("m2", "ft2", {"m2": 1.0, "ft2": FOOT**2}), 0),
    "_m3": (Quantity("m3", "ft3", {"m3": 1.0, "ft3": FOOT**3}), 1),
    "_ha": (AREA, 2),
    "_lps": (FLOW, 4),
}


def new_field(name: str, kind: str) -> QgsField:
    """`kind` is double or string. No way to name a field's type suits both Qt 5 and Qt 6, so a layer makes it."""
    field = QgsField(_field_of_kind(kind))
    field.setName(name)
    return field


@cache
def _field_of_kind(kind: str) -> QgsField:
    return QgsField(QgsVectorLayer(f"None?field=new:{kind}(0,0)", "", "memory").fields().at(0))


def show_units(system: str, layer: QgsVectorLayer) -> None:
    """In US units, a virtual field stands in for each metric column in Identify, forms and the table."""
    hidden = {}
    for name in layer.dataProvider().fields().names():
        ending = next((ending for ending in _COLUMN_UNITS if name.endswith(ending)), None)
        if ending is None or not layer.fields().field(name).isNumeric():
            continue
        # Its name must not pass for the column's own, if the layer is given to a tool.
        stand_in, (quantity, decimals) = f"us_{name.removesuffix(ending)}", _COLUMN_UNITS[ending]
        _remove_stand_in(layer, stand_in)
        at, hidden[name] = layer.fields().indexOf(name), system == "us"
        layer.setEditorWidgetSetup(at, QgsEditorWidgetSetup("Hidden" if hidden[name] else "", {}))
        if hidden[name]:
            title = (
                layer.attributeAlias(at).partition(" (")[0] or name.removesuffix(ending).replace("_", " ").capitalize()
            )
            _add_stand_in(layer, stand_in, f"{title} ({quantity.us})", name, quantity.factor(quantity.us), decimals)
    table = layer.attributeTableConfig()
    table.update(layer.fields())
    for place, column in enumerate(table.columns()):
        if column.name in hidden:
            table.setColumnHidden(place, hidden[column.name])
    layer.setAttributeTableConfig(table)


def show_levels(system: str, height_unit: str, names: Iterable[str], layer: QgsVectorLayer) -> None:
    """These columns are typed in the DEM's unit, so their titles name it. The plan's unit is shown too."""
    typed, shown = height_unit.replace("usft", "ft"), LENGTH.unit(system)
    for name in [name for name in names if name in layer.fields().names() and height_unit in HEIGHT_UNITS]:
        title, stand_in = name.replace("_", " ").capitalize(), f"shown_{name}"
        _remove_stand_in(layer, stand_in)
        layer.setFieldAlias(layer.fields().indexOf(name), f"{title} ({typed})")
        if shown != typed:
            divisor = LENGTH.factor(shown) / HEIGHT_UNITS[height_unit]
            _add_stand_in(layer, stand_in, f"{title} ({shown})", name, divisor, 2)


def _remove_stand_in(layer: QgsVectorLayer, stand_in: str) -> None:
    if (earlier := layer.fields().indexOf(stand_in)) >= 0:
        layer.removeExpressionField(earlier)


def _add_stand_in(layer: QgsVectorLayer, name: str, title: str, column: str, divisor: float, decimals: int) -> None:
    value = f"round({QgsExpression.quotedColumnRef(column)} / {divisor!r}, {decimals})"
    layer.setFieldAlias(layer.addExpressionField(value, new_field(name, "double")), title)
