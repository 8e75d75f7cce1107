"""Every name of QGIS and Qt in the plugin's source, against the QGIS that runs the tests.

`make test-qgis-versions` runs this on the oldest and the newest QGIS 3, and checks the same names against Qt 6.
QGIS 4 keeps the stable API of QGIS 3.
"""

import ast
import re
from functools import reduce
from importlib import import_module

import pytest
from support.qgis_programs import CHECKOUT

TREES = {str(file.relative_to(CHECKOUT)): ast.parse(file.read_text()) for file in (CHECKOUT / "plugin").rglob("*.py")}
MODULES = ("core", "gui", "PyQt.QtCore", "PyQt.QtGui", "PyQt.QtNetwork", "PyQt.QtWidgets", "PyQt.QtXml")


def nodes(kind):
    return [(file, node) for file, tree in TREES.items() for node in ast.walk(tree) if isinstance(node, kind)]


def dotted_names():
    """Each imported name, and each chain of attributes on one, as its place, its module and its parts."""
    imported = {}
    for file, node in nodes(ast.ImportFrom):
        for alias in node.names if (node.module or "").startswith("qgis") else ():
            imported[file, alias.asname or alias.name] = node.module
            yield f"{file}:{node.lineno}", node.module, [alias.name]
    for file, node in nodes(ast.Attribute):
        parts = ast.unparse(node).split(".")
        if (file, parts[0]) in imported and all(map(str.isidentifier, parts)):
            yield f"{file}:{node.lineno}", imported[file, parts[0]], parts


def test_every_imported_name_exists_and_is_stable_api():
    faults, names = [], list(dotted_names())
    for place, module, parts in names:
        try:
            found = reduce(getattr, parts, import_module(module))
        except AttributeError:
            faults.append(f"{place}: there is no {'.'.join(parts)}")
            continue
        if isinstance(found, type) and re.search(
            r"not (considered|part of)[\w ]* (stable|public) API", found.__doc__ or ""
        ):
            faults.append(f"{place}: {'.'.join(parts)} is not stable API")
    assert len(names) > 300 and faults == []


def nested(outer):
    return [getattr(outer, name, None) for name in dir(outer) if name[0].isupper()]


def test_every_method_that_it_calls_exists_on_some_class():
    own = {node.name for _, node in nodes(ast.FunctionDef)}
    classes = [item for name in MODULES for item in vars(import_module(f"qgis.{name}")).values()]
    classes += [inner for item in classes if isinstance(item, type) for inner in nested(item)]
    known = own | {name for item in classes if isinstance(item, type) for name in dir(item)}
    used = [(file, node) for file, node in nodes(ast.Attribute) if re.fullmatch(r"[a-z]+\d*[A-Z]\w*", node.attr)]
    assert used and [f"{file}:{node.lineno}: {node.attr}" for file, node in used if node.attr not in known] == []


@pytest.mark.parametrize(
    ("pattern", "allowed"), [(r"PyQt[56]\b.*|PySide.*|sip", []), (r"processing\..*", ["plugin/gui/windows/dialogs.py"])]
)
def test_it_imports_qt_through_qgis_and_keeps_out_of_processings_own_modules(pattern, allowed):
    modules = [(file, node.module or "") for file, node in nodes(ast.ImportFrom) if not node.level]
    modules += [(file, alias.name) for file, node in nodes(ast.Import) for alias in node.names]
    assert [file for file, module in modules if re.fullmatch(pattern, module)] == allowed
