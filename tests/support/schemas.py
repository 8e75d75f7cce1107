"""The official schemas. They are not ours to ship, so they lie with the real data."""

from functools import cache

from lxml import etree
from support.outside import real_data

LANDXML, ISOXML = "LandXML-1.2.xsd", "ISO11783_TaskFile_V4-3.xsd"


@cache
def _schema(name):
    return etree.XMLSchema(etree.parse(str(real_data("schemas", name))))


def schema_errors(path, name):
    schema = _schema(name)
    schema.validate(etree.parse(str(path)))
    return [f"line {error.line}: {error.message}" for error in schema.error_log]
