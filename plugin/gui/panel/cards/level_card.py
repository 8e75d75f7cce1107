"""The levels of an outlet or a ditch, beside the ground there."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsFeature, QgsGeometry
from qgis.PyQt.QtCore import QLocale
from qgis.PyQt.QtWidgets import QGridLayout, QLineEdit, QWidget

from .....core.errors import InputError
from .....core.tools import load_tool
from .....core.units import LENGTH
from ....algorithms.wording import in_dialog_words
from ....text import tr
from ...canvas.drawn_inputs import drawable, read_level
from ...canvas.ground_spot import GroundSpot, ground_at
from ...shapes import LINE, transformed
from ..bench import Bench
from ..sketching import draw_on
from ..widgets import Card, button, label, row, stretched

_HIGHEST, _DEEPEST = -0.5, 15.0  # metres below the ground. Beyond them, a depth was typed as a level or the reverse.


def end_grounds(bench: Bench, shape: QgsGeometry) -> list[GroundSpot]:
    """At a point, or at both ends of a line."""
    vertices = list(shape.vertices())
    ends = [vertices[0], vertices[-1]] if shape.type() == LINE else vertices[:1]
    dem, z_unit = bench.inputs.dem(), bench.inputs.value("z_unit")
    return [ground_at(dem, z_unit, QgsGeometry(end.clone()), bench.crs) for end in ends]


@dataclass(frozen=True)
class _Spot:
    """A line of the card. Typing a level fills in the depth, and the other way round."""

    title: Any
    ground: Any
    level: QLineEdit
    depth: QLineEdit


class LevelCard(Card):
    """The levels of one outlet or ditch."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench, self._name, self._feature, self._layer = bench, "", -1, ""
        self._grounds: list[GroundSpot] = []
        self._context: Any = None
        self._writing = False
        remove = button("remove_outlet", "", tr("Remove it"), "/mActionDeleteSelected.svg")
        done = button("close_outlet", tr("Done"), tr("Close this card"))
        table, self._headings, self._note = QWidget(), [label(), label(), label()], label()
        grid = QGridLayout(table)
        grid.setContentsMargins(0, 0, 0, 0)
        self.spots = [_Spot(label(), label(), stretched(QLineEdit()), stretched(QLineEdit())) for _ in range(2)]
        for column, heading in enumerate(self._headings, 1):
            grid.addWidget(heading, 0, column)
            grid.setColumnStretch(column, 1)
        for at, spot in enumerate(self.spots):
            for column, part in enumerate((spot.title, spot.ground, spot.level, spot.depth)):
                grid.addWidget(part, at + 1, column)
            for name, field in (("level", spot.level), ("depth", spot.depth)):
                field.setObjectName(f"{name}_{at}")
                field.editingFinished.connect(lambda at=at, field=field: self._finish(at, field))
        for part in (row(self.title, remove, done), table, self._note):
            self.rows.add("", part)
        bench.on_click(remove, self._remove)
        bench.on_click(done, lambda: bench.edit(None))
        bench.editing.connect(self._note_editor)
        bench.workspace.changed.connect(self._follow)

    def open(self, name: str, feature: int, grounds: list[GroundSpot] | None = None) -> None:
        bench, layer = self._bench, self._bench.inputs.of_design(name)
        shape = transformed(layer.getFeature(feature).geometry(), layer.crs(), bench.crs)
        self._grounds, self._context = grounds or end_grounds(bench, shape), self._reading()
        self._name, self._feature, self._layer = name, feature, layer.id()
        self._show()
        bench.edit(self, shape)
        self.spots[0].depth.setFocus()
        self.spots[0].depth.selectAll()  # Or a typed 6 would make 1.70 into 1.706.

    def _reading(self) -> Any:
        """What the ground levels depend on."""
        workspace = self._bench.workspace
        return self._bench.inputs.of_design("dem"), workspace.settings("design").get("z_unit")

    def _stored(self) -> QgsFeature | None:
        layer = self._bench.inputs.of_design(self._name)
        feature = layer.getFeature(self._feature) if layer is not None and layer.id() == self._layer else None
        return feature if feature is not None and feature.isValid() else None

    def _holds(self) -> bool:
        return self._stored() is not None and self._context == self._reading()

    def _note_editor(self, editor: QWidget | None) -> None:
        """What was typed is kept, even without Enter."""
        if not self.isHidden() and self._holds():
            for at, spot in enumerate(self.spots):
                for field in (spot.level, spot.depth):
                    self._finish(at, field)
        self.setVisible(editor is self)

    def _follow(self) -> None:
        if self.isHidden() or self._writing:
            return
        if self._holds():
            self._show()
        else:
            self._bench.edit(None)

    def _show(self) -> None:
        kind, feature, units = drawable(self._name), self._stored(), self._bench.workspace.units
        is_ditch, unit = len(kind.levels) > 1, LENGTH.unit(units)
        name = str(feature[kind.key] or "") if feature.fields().lookupField(kind.key) >= 0 else ""
        self.title.setText(name or tr("Ditch") if is_ditch else tr("Outlet {name}").format(name=name))
        for heading, text in zip(self._headings, (tr("Ground"), tr("Level"), tr("Depth")), strict=True):
            heading.setText(f"{text} ({unit})")
        titles = (tr("Start"), tr("End")) if is_ditch else (tr("Invert"),)
        for at, spot in enumerate(self.spots):
            for part in (spot.title, spot.ground, spot.level, spot.depth):
                part.setVisible(at < len(titles))
        usual = None
        with suppress(InputError):  # The setting may be half typed.
            usual = None if is_ditch else self._bench.inputs.value("outlet_depth")
        for spot, title, ground, column in zip(self.spots, titles, self._grounds, kind.levels, strict=False):
            level = read_level(feature, column, ground.metres_per_height_unit)
            spot.title.setText(title)
            spot.ground.setText(_number(ground.level, units))
            spot.level.setText(_number(level, units))
            spot.depth.setText(_number(None if level is None else ground.level - level, units))
            spot.level.setPlaceholderText(_number(usual and ground.level - usual, units))
            spot.depth.setPlaceholderText(_number(usual, units))
        asked = (
            tr("Type the level of the water, or its depth below the ground.")
            if is_ditch
            else tr("Type the lowest that the pipe's bottom may lie, as a level or a depth.")
        )
        if self._bench.workspace.plan is not None:
            asked += " " + tr("The next plan that you design uses it.")
        self._note.setText(
            "\n".join([asked, *(in_dialog_words(doubt, load_tool("design")) for doubt in self._grounds[0].doubts[:1])])
        )

    def _finish(self, at: int, field: QLineEdit) -> None:
        if field.isModified() and not self.isHidden():
            field.setModified(False)
            if self._bench.attempt(self._store, at, field):
                self._bench.said.emit("")
            self._show()

    def _store(self, at: int, field: QLineEdit) -> None:
        kind, ground, units = drawable(self._name), self._grounds[at], self._bench.workspace.units
        level = _typed(field.text(), units)
        if level is not None and field is self.spots[at].depth:
            level = ground.level - level
        if level is not None and not _HIGHEST <= ground.level - level <= _DEEPEST:
            text = tr(
                "A level of {level} cannot be right where the ground is at {ground}. Check which box you typed in."
            )
            raise InputError(
                text.format(level=LENGTH.show(level, units, 2), ground=LENGTH.show(ground.level, units, 2))
            )
        levels = {column: read_level(self._stored(), column, ground.metres_per_height_unit) for column in kind.levels}
        for column, other in zip(kind.levels, self._grounds, strict=True):
            if levels[column] is None and level is not None:  # An end that has none takes the same depth, or level.
                levels[column] = level if field is self.spots[at].level else level - ground.level + other.level
        levels[kind.levels[at]] = level
        self._change(
            tr("Set the level of {name}"),
            lambda drawn: drawn.set_levels(self._feature, levels, ground.metres_per_height_unit),
        )

    def _remove(self) -> None:
        self._change(tr("Remove {name}"), lambda drawn: drawn.remove([self._feature]))
        self._bench.edit(None)

    def _change(self, step: str, change: Any) -> None:
        """The first change to a layer of the user's own makes a copy, in which the feature has another id."""
        layer = self._bench.inputs.of_design(self._name)
        place = [feature.id() for feature in layer.getFeatures() if feature.hasGeometry()].index(self._feature)
        self._writing = True
        try:
            with draw_on(self._bench, self._name, step.format(name=self.title.text())) as drawn:
                self._feature = [feature.id() for feature in drawn.layer.getFeatures() if feature.hasGeometry()][place]
                self._layer = drawn.layer.id()
                change(drawn)
        finally:
            self._writing = False


def _number(metres: float | None, units: str) -> str:
    return "" if metres is None else f"{LENGTH.convert(metres, units):.2f}"


def _typed(text: str, units: str) -> float | None:
    """In metres. A bare number is in the unit of the column's heading."""
    if not (text := text.strip()):
        return None
    if QLocale().decimalPoint() == ",":
        text = text.replace(",", ".")
    try:
        return LENGTH.parse(f"{text} {LENGTH.unit(units)}" if text[-1] in "0123456789." else text)
    except ValueError:
        raise InputError(tr("{text} is not a length. Type a number, such as 1.5 or 60 in.").format(text=text)) from None
