"""The algorithms that models were built on, and a project that release f8941b8 saved."""

import lzma

import pytest
from fielddrain.plugin.gui.panel.dock import Panel
from qgis.PyQt.QtTest import QTest
from support import released


@pytest.mark.parametrize("release", released.RELEASES)
def test_every_released_algorithm_parameter_choice_and_output_is_there(plugin, release):
    assert released.lost(released.recorded(release)["algorithms"], released.algorithm_names(plugin.provider)) == {}


def test_a_stored_project_opens_with_its_inputs_settings_and_plans(plugin, qgis_iface, project, monkeypatch, tmp_path):
    monkeypatch.setattr(plugin.desktop, "show_panel", lambda shown: None)  # It would open a second panel.
    monkeypatch.setattr(qgis_iface, "removeDockWidget", lambda dock: None, raising=False)
    released.write_inputs(tmp_path)
    (tmp_path / "farm drainage").mkdir()
    files = [released.restore_design(tmp_path / name) for name in ("stored.gpkg", "farm drainage/Pumped copy.gpkg")]
    (tmp_path / "farm.qgs").write_bytes(lzma.decompress((released.RELEASED / "farm.qgs.xz").read_bytes()))
    panel = Panel(qgis_iface, project)
    try:
        assert project.read(str(tmp_path / "farm.qgs"))
        bench, workspace = panel.bench, panel.bench.workspace
        plans = workspace.state.plans
        assert [(plan.name, workspace.file(plan)) for plan in plans] == [
            ("Pumped", files[0]),
            ("Pumped copy", files[1]),
        ]
        assert (workspace.plan, workspace.state.compared, workspace.units) == (plans[1], (plans[0].id,), "us")
        assert (bench.inputs.value("drain_depth"), bench.inputs.value("pumps")) == (1.1, "where_needed")
        assert workspace.settings("export") == {"title": "North field"}
        chosen = [bench.inputs.of_design(name).name() for name in ("soils", "dem", "outlets")]
        assert chosen == ["Soils", "DEM", "Outlets"]
        assert all(layer.isValid() for layer in project.mapLayers().values())
        for plan in plans:
            layers = bench.plans.layers.of(plan)
            assert [layers[name].featureCount() for name in ("laterals", "mains", "structures")] == [9, 7, 5]
            for _ in range(3000):
                if figures := bench.plans.figures(plan):
                    break
                QTest.qWait(20)
            assert figures.dry_pct == pytest.approx(97.2, abs=0.05)
    finally:
        panel.remove()
