"""Imports run one way, and the core stands without QGIS."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

CORE = Path(__file__).parents[1] / "core"


def imports():
    """Each module of the core with each thing that it imports, both as tuples of names."""
    for path in CORE.rglob("*.py"):
        module = path.relative_to(CORE.parent).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((module, tuple(name.name.split("."))) for name in node.names)
            elif isinstance(node, ast.ImportFrom):
                source = (*module[: -node.level or 0], *(node.module.split(".") if node.module else ()))
                yield from ((module, (*source, name.name)) for name in node.names)


def test_the_parts_of_the_core_import_each_other_one_way():
    parts = TopologicalSorter()
    for module, imported in imports():
        if imported[0] == "core" and imported[1] != module[1]:
            parts.add(module[1], imported[1])
    order = list(parts.static_order())  # Raises on a cycle, and names it.
    assert order.index("theory") < order.index("layout") < order.index("tools")


def test_the_core_never_imports_qgis_or_the_plugin():
    assert not [pair for pair in imports() if pair[1][0] in ("qgis", "PyQt5", "PyQt6", "osgeo", "plugin")]
