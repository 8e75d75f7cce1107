"""The official schemas. They are not ours to ship, so they lie with the real data."""

import subprocess
import sys

from support.outside import real_data

LANDXML, ISOXML = "LandXML-1.2.xsd", "ISO11783_TaskFile_V4-3.xsd"
_VALIDATE = """
import sys
from lxml import etree
schema = etree.XMLSchema(etree.parse(sys.argv[1]))
schema.validate(etree.parse(sys.argv[2]))
for error in schema.error_log:
    print(f"line {error.line}: {ascii(error.message)}")
"""


def schema_errors(path, name):
    """In a process of its own, since lxml's libxml2 can crash beside the one that QGIS has loaded."""
    command = [sys.executable, "-c", _VALIDATE, real_data("schemas", name), path]
    return subprocess.check_output(command, text=True).splitlines()
