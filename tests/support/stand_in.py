"""A server on the loopback address that answers as the public services' documents say they do."""

import json
import re
import sqlite3
import struct
import threading
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
import shapely

from .loopback import VARIABLE

PATHS = {
    "/arcgis/rest/services/3DEPElevation/ImageServer/exportImage": "image",
    "/arcgis/rest/services/3DEPElevation/ImageServer/query": "catalogue",
    "/rws/ahn/wcs/v1_0": "ahn",
    "/spatialdata/lidar-composite-digital-terrain-model-dtm-1m/wcs": "england",
    "/Tabular/post.rest": "soils",
    "/single-pixel/api/data": "daymet",
    "/api/temporal/daily/point": "power",
}
SOIL_EDGE = -93.68164  # A meridian through the field of support.files. Loam lies west of it, and clay loam east.
SOIL_TABLES = {
    "mapunit": ("mukey,musym,muname,lkey", ["11,L1,Loam,7", "12,C2,Clay loam,7"]),
    "component": (
        "mukey,cokey,compname,comppct_r,drainagecl",
        ["11,1,Clarion,85,Poorly drained", "11,3,Storden,15,Well drained", "12,2,Webster,90,Poorly drained"],
    ),
    "chorizon": (
        "cokey,hzdept_r,hzdepb_r,ksat_r,wsatiated_r,wthirdbar_r,dbthirdbar_r",
        ["1,0,40,20,45,35,1.3", "1,40,200,10,40,34,1.5", "2,0,200,8,44,36,", "3,0,200,90,40,20,1.5"],
    ),
    "corestrictions": ("cokey,reskind,resdept_r,resdepb_r", ["2,Densic material,180,200"]),
    "legend": ("lkey,areasymbol", ["7,IA169"]),
    "sacatalog": ("areasymbol,saverest", ["IA169,9/8/2025 7:01:27 PM"]),
}


def ground(x, y):
    """Rolling, so that a shift of half a cell shows as centimetres."""
    return 300 + 8 * np.sin(x / 400) + 6 * np.cos(y / 310)


def rain(day):
    return 12.5 if day.toordinal() % 5 == 0 else 0.0


def geotiff(heights, west, north, cell, order="<"):
    """Written by hand, to owe nothing to the reader. A big-endian one is placed by a matrix, as England's are."""
    rows, columns = heights.shape
    cells = heights.astype(f"{order}f4").tobytes()
    numbers = {256: columns, 257: rows, 258: 32, 259: 1, 262: 1, 273: 8, 277: 1, 278: rows, 279: len(cells), 339: 3}
    if order == "<":
        doubles = {33550: (cell, cell, 0), 33922: (0, 0, 0, west, north, 0)}
    else:
        doubles = {34264: (cell, 0, 0, west, 0, -cell, 0, north, 0, 0, 0, 0, 0, 0, 0, 1)}
    entries = [struct.pack(f"{order}HHII", tag, 4, 1, number) for tag, number in numbers.items()]
    data = cells
    for tag, values in doubles.items():
        entries.append(struct.pack(f"{order}HHII", tag, 12, len(values), 8 + len(data)))
        data += struct.pack(f"{order}{len(values)}d", *values)
    start = (b"II" if order == "<" else b"MM") + struct.pack(f"{order}HI", 42, 8 + len(data))
    return start + data + struct.pack(f"{order}H", len(entries)) + b"".join(entries) + bytes(4)


@dataclass
class Reply:
    body: bytes = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    silent: bool = False  # Nothing is sent until the server stops.


class StandIn(ThreadingHTTPServer):
    """`mishaps` maps a service's name to a Reply, or to a function from the sound body and the fields to one."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.asked = []
        self.mishaps = {}
        self.ground = ground
        self.surveys = [(1, 20200509, "20210907"), (10.307, 19480101, "20210907")]
        self.stopping = threading.Event()

    def count(self, name):
        return sum(service == name for service, _ in self.asked)

    def raster(self, west, south, east, north, columns, order="<"):
        cell = (east - west) / columns
        x = west + (np.arange(columns) + 0.5) * cell
        y = north - (np.arange(round((north - south) / cell))[:, None] + 0.5) * cell
        return geotiff(self.ground(x, y) + np.zeros((len(y), columns)), west, north, cell, order)

    def image(self, fields):
        assert (fields["format"], fields["pixelType"], fields["f"]) == ("tiff", "F32", "image")
        assert fields["bboxSR"] == fields["imageSR"]
        return self.raster(*_numbers(fields["bbox"]), int(_numbers(fields["size"])[0]))

    def catalogue(self, fields):
        assert (fields["geometryType"], fields["f"]) == ("esriGeometryEnvelope", "json")
        items = [
            {"LowPS": size, "Category": 1, "StartDate": start, "EndDate": end} for size, start, end in self.surveys
        ]
        items.append({"LowPS": 0.5, "Category": 2})
        return json.dumps({"features": [{"attributes": item} for item in items]}).encode()

    def ahn(self, fields):
        assert fields["COVERAGEID"] == "dtm_05m"
        return self.raster(*_subset(fields, "x", "y"), int(_numbers(fields["SCALESIZE"])[0]))

    def england(self, fields):
        assert fields["COVERAGEID"].endswith("__Lidar_Composite_Elevation_DTM_1m") and "SCALESIZE" not in fields
        west, south, east, north = _subset(fields, "E", "N")
        return self.raster(west, south, east, north, round(east - west), ">")

    def soils(self, fields):
        assert fields["format"] == "JSON+COLUMNNAME"
        query = fields["query"]
        if "FROM mupolygon" in query:
            box = shapely.from_wkt(re.search(r"STIntersects\(geometry::STGeomFromText\('(.*?)', 4326", query)[1])
            units = {"11": shapely.box(-130, 20, SOIL_EDGE, 55), "12": shapely.box(SOIL_EDGE, 20, -60, 55)}
            heading = ["mukey", re.search(r"AS (\w+) FROM", query)[1]]
            rows = [[key, unit.intersection(box).wkt] for key, unit in units.items() if unit.intersects(box)]
        else:
            with closing(sqlite3.connect(":memory:")) as database:
                for table, (columns, lines) in SOIL_TABLES.items():
                    database.execute(f"CREATE TABLE {table} ({columns})")
                    for cells in (line.split(",") for line in lines):
                        marks = ",".join("?" * len(cells))
                        database.execute(f"INSERT INTO {table} VALUES ({marks})", [cell or None for cell in cells])
                cursor = database.execute(query)
                heading = [column[0] for column in cursor.description]
                rows = cursor.fetchall()
        return json.dumps({"Table": [heading, *rows]} if rows else {}).encode()

    def daymet(self, fields):
        assert fields["vars"] == "prcp,tmax,tmin"
        lines = [*["A remark"] * 6, "year,yday,prcp (mm/day),tmax (deg c),tmin (deg c)"]
        lines += [
            f"{day:%Y,%j},{rain(day)},{_air(day) + 5},{_air(day) - 5}" for day in _days(fields) if f"{day:%j}" != "366"
        ]
        return "\n".join([*lines, ""]).encode()

    def power(self, fields):
        assert (fields["parameters"], fields["format"]) == ("PRECTOTCORR,T2M_MIN,T2M_MAX", "csv")
        lines = ["-BEGIN HEADER-", "-END HEADER-", "YEAR,DOY,PRECTOTCORR,T2M_MIN,T2M_MAX"]
        lines += [f"{day:%Y,%j},{rain(day)},{_air(day) - 5},{_air(day) + 5}" for day in _days(fields)]
        return "\r\n".join([*lines, ""]).encode()


def _numbers(text):
    return [float(number) for number in re.findall(r"-?[\d.]+", text)]


def _subset(fields, across, up):
    assert (fields["SERVICE"], fields["VERSION"], fields["REQUEST"]) == ("WCS", "2.0.1", "GetCoverage")
    assert re.fullmatch(rf"{across}\(.*\) {up}\(.*\)", fields["SUBSET"])
    west, east, south, north = _numbers(fields["SUBSET"])
    return west, south, east, north


def _days(fields):
    first, last = (date.fromisoformat(fields[name]) for name in ("start", "end"))
    return [first + timedelta(days) for days in range((last - first).days + 1)]


def _air(day):
    return 24 - 4 * abs(day.month - 7)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self._answer(urlsplit(self.path).query)

    def do_POST(self):
        assert self.headers["Content-Type"] == "application/x-www-form-urlencoded"
        self._answer(self.rfile.read(int(self.headers["Content-Length"])).decode())

    def _answer(self, query):
        name = PATHS[urlsplit(self.path).path]
        fields = {key: " ".join(values) for key, values in parse_qs(query).items()}
        self.server.asked.append((name, fields))
        reply = self.server.mishaps.get(name, lambda body, _: Reply(body))
        if callable(reply):
            body = getattr(self.server, name)(fields)
            reply = reply(body, fields) or Reply(body)
        if reply.silent:
            self.server.stopping.wait()
            return
        with suppress(ConnectionError):
            self.send_response(reply.status)
            for key, value in ({"Content-Length": len(reply.body)} | reply.headers).items():
                self.send_header(key, value)
            self.end_headers()
            self.wfile.write(reply.body)

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    """The server, to which every request of this process and of the programs that it starts then goes."""
    with StandIn() as server, pytest.MonkeyPatch.context() as patch:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        patch.setenv(VARIABLE, server.address)
        try:
            yield server
        finally:
            server.stopping.set()
            server.shutdown()
