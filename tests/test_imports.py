"""Imports run one way, and the core stands without QGIS."""

import ast
from collections import Counter, defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCE = {
    path.relative_to(ROOT).with_suffix("").parts: ast.parse(path.read_text(encoding="utf-8"))
    for part in ("core", "plugin")
    for path in (ROOT / part).rglob("*.py")
}
FOLDERS = sorted({module[:-1] for module in SOURCE})


def imports():
    """Each module with each thing that it imports, both as tuples of names."""
    for module, tree in SOURCE.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                yield from ((module, tuple(name.name.split("."))) for name in node.names)
            elif isinstance(node, ast.ImportFrom):
                source = (*module[: -node.level or 0], *(node.module.split(".") if node.module else ()))
                yield from ((module, (*source, name.name)) for name in node.names)


IMPORTS = list(imports())


def order_within(folder):
    """Its files and inner folders, each after all that it imports. Raises on a cycle, and names it."""
    depth = len(folder)
    needs = defaultdict(set)
    for module, imported in IMPORTS:
        if module[:depth] == imported[:depth] == folder and module[depth] != imported[depth]:
            needs[module[depth]].add(imported[depth])
    return list(TopologicalSorter(needs).static_order())


@pytest.mark.parametrize("folder", FOLDERS, ids="/".join)
def test_the_parts_of_each_folder_import_each_other_one_way(folder):
    order_within(folder)


def test_the_equations_come_before_the_layout_and_that_before_the_tools():
    order = order_within(("core",))
    assert order.index("theory") < order.index("layout") < order.index("tools")


def test_the_core_never_imports_qgis_or_the_plugin():
    foreign = ("qgis", "PyQt5", "PyQt6", "osgeo", "plugin")
    assert not [(module, name) for module, name in IMPORTS if module[0] == "core" and name[0] in foreign]


def test_no_two_classes_share_a_name():
    names = Counter(node.name for tree in SOURCE.values() for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and not name.startswith("_")] == []
