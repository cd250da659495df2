"""GeoPackages: SQLite tables whose geometries are in well-known binary."""

import io
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from data.outlines.features import MapLayer, Ring, checked
from data.tables.problems import refusal

SQLITE = b"SQLite format 3\0"
ENVELOPE_BYTES = (0, 32, 48, 48, 64)
POLYGON, COLLECTIONS = 3, (6, 7, 12)  # multipolygon, geometry collection, multisurface
LAYERS = """
    SELECT table_name, column_name, organization || ':' || organization_coordsys_id
    FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"""


def geopackage_layers(file: str, content: bytes) -> list[MapLayer]:
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            # These two bytes would ask for a write-ahead log, which a database in memory can't have.
            database.deserialize(content[:18] + b"\1\1" + content[20:])
            database.text_factory = lambda text: text.decode(errors="replace")
            views = {name.lower() for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'view'")}
            if views & {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"}:
                raise ValueError("a view is a query, which could run for ever")
            layers = [layer for layer in database.execute(LAYERS).fetchall() if layer[0].lower() not in views]
            return [_layer(database, file, *layer) for layer in layers]
    except (sqlite3.Error, struct.error, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise refusal(file, "it is not a GeoPackage of polygons, or is damaged. Export the map again.") from error


def _layer(database: sqlite3.Connection, file: str, table: str, column: str, projection: str | None) -> MapLayer:
    rows = database.execute('SELECT * FROM "{}"'.format(table.replace('"', '""')))
    names = [about[0] for about in rows.description]
    geometry = {name.lower(): name for name in names}[column.lower()]
    properties, shapes = [], []
    for row in rows:
        properties.append(dict(zip(names, row, strict=True)))
        blob = properties[-1].pop(geometry)
        shapes.append(list(_rings(io.BytesIO(blob[8 + ENVELOPE_BYTES[blob[3] >> 1 & 7] :]))) if blob else [])
    return MapLayer(file, properties, shapes, projection or "")


def _rings(stream: io.BytesIO) -> Iterator[Ring]:
    order = "<" if stream.read(1) == b"\1" else ">"

    def number() -> int:
        return struct.unpack(f"{order}I", stream.read(4))[0]

    extra, kind = divmod(number(), 1000)  # 1000 adds a height, 2000 a measure, and 3000 both
    axes = (2, 3, 3, 4)[extra]
    if kind in COLLECTIONS:
        for _ in range(number()):
            yield from _rings(stream)
    elif kind == POLYGON:
        for ring in range(number()):
            points = np.frombuffer(stream.read(8 * axes * number()), f"{order}f8").reshape(-1, axes)
            if len(points) >= 3:
                yield checked(points), ring > 0
    else:
        stream.read(8 * axes * (number() if kind == 2 else 1))  # a line or a point has no outline
