"""fetch as an algorithm, whose requests go through the network classes of QGIS."""

import sys
import threading
from contextlib import contextmanager

import numpy as np
import pytest
from fielddrain.core.services import client
from qgis.core import (
    QgsApplication,
    QgsNetworkAccessManager,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtNetwork import QNetworkProxy
from support.fetching import FAILURES, FENS, ground_error, names_in
from support.qgis_cases import Log, case, run, summary
from support.stand_in import Reply, StandIn


@pytest.mark.parametrize("failure", FAILURES, ids=lambda failure: failure.title)
def test_a_failure_reads_as_it_does_on_the_command_line(server, field, tmp_path, monkeypatch, failure):
    monkeypatch.setattr(client, "MOST_BYTES", 2_000_000)
    server.mishaps[failure.service] = failure.reply
    given = case("fetch", field) | {"WHAT": failure.what, "TIMEOUT": failure.timeout, "OUTPUT": str(tmp_path)}
    with pytest.raises(QgsProcessingException, match=failure.words):
        run("fetch", given)
    assert server.count(failure.service) == failure.tries and not list(tmp_path.iterdir())


def test_each_file_is_an_output_and_the_layers_are_opened(server, field, project):
    context = QgsProcessingContext()
    context.setProject(project)
    results = run("fetch", case("fetch", field), context=context, is_child_algorithm=True)
    assert QgsRasterLayer(results["DEM"]).isValid() and QgsVectorLayer(results["SOILS"]).featureCount() == 2
    assert results["WEATHER"].endswith("weather.csv")
    assert set(context.layersToLoadOnCompletion()) == {results["DEM"], results["SOILS"]}


def test_englands_tiles_are_placed_rightly_without_rasterio(server, tmp_path, monkeypatch):
    FENS.to_file(tmp_path / "field.gpkg")
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "rasterio", None)
        results = run("fetch", {"BOUNDARY": str(tmp_path / "field.gpkg"), "WHAT": "dem"})
    assert np.abs(ground_error(results["DEM"])).max() < 0.001


@contextmanager
def proxy_of_qgis():
    """A second server, which as a web proxy is sent whole addresses, and answers them itself."""
    manager = QgsNetworkAccessManager.instance()
    before = QNetworkProxy(manager.fallbackProxy())
    with StandIn() as proxy:
        threading.Thread(target=proxy.serve_forever, args=(0.01,), daemon=True).start()
        setting = QNetworkProxy(QNetworkProxy.ProxyType.HttpProxy, "127.0.0.1", proxy.server_port)
        manager.setFallbackProxyAndExcludes(setting, [], [])
        try:
            yield proxy
        finally:
            manager.setFallbackProxyAndExcludes(before, [], [])
            proxy.shutdown()


def test_the_proxy_of_qgis_holds(server, field):
    with proxy_of_qgis() as proxy:
        requests = summary(run("fetch", case("fetch", field) | {"WHAT": "soils weather"}))["requests"]
    assert len(proxy.asked) == requests > 1 and not server.asked


def test_cancelling_does_not_wait_for_a_silent_service_and_keeps_what_arrived(server, field, project, tmp_path):
    server.mishaps["soils"] = Reply(silent=True)
    context = QgsProcessingContext()
    context.setProject(project)
    log = Log()
    made = QgsApplication.processingRegistry().createAlgorithmById("fielddrain:fetch")
    given = case("fetch", field) | {"OUTPUT": str(tmp_path), "TIMEOUT": 3600}
    task = QgsProcessingAlgRunnerTask(made, given, context, log)
    loop = QEventLoop()
    task.executed.connect(loop.quit)
    watch = QTimer()
    watch.timeout.connect(lambda: server.count("soils") and log.cancel())
    watch.start(20)
    QgsApplication.taskManager().addTask(task)
    loop.exec()
    watch.stop()
    assert "What had arrived is kept" in log.textLog() and names_in(tmp_path) == {"dem.tif", "sources.json"}
