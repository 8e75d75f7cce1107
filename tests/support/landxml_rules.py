"""The rules that the LandXML 1.2 schema (LandXML.org, LandXML-1.2.xsd) sets for the elements of a pipe network."""

import re

NAMESPACE = "{http://www.landxml.org/schema/LandXML-1.2}"
TEXT, NUMBER = ".*", r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?"
STATE = "abandoned|destroyed|existing|proposed"
ELEVATION = "meter|kilometer|feet|miles"
METRES = "millimeter|centimeter|meter|kilometer"

# For each element: the order of its children, the attributes that it must have, and those that it may have.
RULES = {
    "LandXML": (
        "((Units|CoordinateSystem|Project|Application|PipeNetworks) )+",
        {"date": r"\d{4}-\d\d-\d\d", "time": r"\d\d:\d\d:\d\d", "version": TEXT},
        {},
    ),
    "Units": ("(Metric|Imperial) ", {}, {}),
    "Metric": (
        "",
        {
            "areaUnit": "hectare|squareMeter|squareMillimeter|squareCentimeter",
            "linearUnit": METRES,
            "volumeUnit": "cubicMeter|liter|hectareMeter",
            "temperatureUnit": "celsius|kelvin",
            "pressureUnit": "HPA|milliBars|mmHG|millimeterHG",
        },
        {
            "diameterUnit": METRES,
            "flowUnit": "cubicMeterSecond|literPerSecond|literPerMinute",
            "elevationUnit": ELEVATION,
        },
    ),
    "Imperial": (
        "",
        {
            "areaUnit": "acre|squareFoot|squareInch|squareMiles",
            "linearUnit": "foot|USSurveyFoot|inch|mile",
            "volumeUnit": "(US|IMP)_gallon|cubicInch|cubicFeet|cubicYard|acreFeet",
            "temperatureUnit": "fahrenheit|kelvin",
            "pressureUnit": "inchHG|inHG",
        },
        {
            "diameterUnit": "foot|USSurveyFoot|inch",
            "flowUnit": "(US|IMP)_gallonPer(Day|Minute)|cubicFeetDay|acreFeetDay|cubicFeetSecond",
            "elevationUnit": ELEVATION,
        },
    ),
    "CoordinateSystem": ("", {}, dict.fromkeys(("name", "desc", "epsgCode", "ogcWktCode"), TEXT)),
    "Project": ("", {"name": TEXT}, {"desc": TEXT, "state": STATE}),
    "Application": ("", {"name": TEXT}, dict.fromkeys(("desc", "manufacturer", "version"), TEXT)),
    "PipeNetworks": ("(PipeNetwork )+", {}, {"name": TEXT, "desc": TEXT, "state": STATE}),
    "PipeNetwork": (
        "Structs Pipes ",
        {"name": TEXT, "pipeNetType": "sanitary|storm|water|other"},
        {"desc": TEXT, "oID": TEXT, "state": STATE},
    ),
    "Structs": ("(Struct ){2,}", {}, {}),
    "Struct": (
        "Center (CircStruct|RectStruct|InletStruct|OutletStruct|Connection) (Invert )+",
        {"name": TEXT},
        {"desc": TEXT, "elevRim": NUMBER, "elevSump": NUMBER, "oID": TEXT, "state": STATE},
    ),
    "Center": ("", {}, {}),
    "OutletStruct": ("", {}, {}),
    "Connection": ("", {}, {}),
    "Invert": ("", {"elev": NUMBER, "flowDir": "in|out|both", "refPipe": TEXT}, {"desc": TEXT}),
    "Pipes": ("(Pipe )+", {}, {}),
    "Pipe": (
        "(CircPipe|EggPipe|ElliPipe|RectPipe|Channel) (PipeFlow )?(Center )?",
        {"name": TEXT, "refStart": TEXT, "refEnd": TEXT},
        {"desc": TEXT, "length": NUMBER, "oID": TEXT, "slope": NUMBER, "state": STATE},
    ),
    "CircPipe": ("", {"diameter": NUMBER}, {"desc": TEXT, "mannings": NUMBER, "material": TEXT}),
    "PipeFlow": ("", {"flowIn": NUMBER}, {"desc": TEXT}),
}


def broken_rules(root):
    for element in root.iter():
        tag = element.tag.partition(NAMESPACE)[2]
        if tag not in RULES:
            yield f"{element.tag} is unknown"
            continue
        order, required, optional = RULES[tag]
        if not re.fullmatch(order, "".join(f"{each.tag.partition(NAMESPACE)[2]} " for each in element)):
            yield f"{tag} has the wrong children"
        yield from (f"{tag} lacks {name}" for name in required if name not in element.attrib)
        for name, value in element.attrib.items():
            if not re.fullmatch((required | optional).get(name, "(?!)"), value):
                yield f"{tag} may not have {name}={value}"
        if not re.fullmatch(f"{NUMBER}( {NUMBER}){{1,2}}" if tag == "Center" else "", (element.text or "").strip()):
            yield f"{tag} has the wrong text"
    names = {tag: [each.get("name") for each in root.iter(NAMESPACE + tag)] for tag in ("Struct", "Pipe")}
    yield from (f"{tag} names repeat" for tag, listed in names.items() if len(set(listed)) < len(listed))
    for tag, key, target in (
        ("Pipe", "refStart", "Struct"),
        ("Pipe", "refEnd", "Struct"),
        ("Invert", "refPipe", "Pipe"),
    ):
        if missing := {each.get(key) for each in root.iter(NAMESPACE + tag)} - set(names[target]):
            yield f"{key} names no {target}: {missing}"
