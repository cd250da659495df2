"""Esri's shapefiles: the shapes in .shp, their properties in .dbf."""

import io
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import shapefile

from data.outlines.features import MapLayer, Ring, checked
from data.tables.decoding import decode
from data.tables.problems import refusal

POLYGONS = (shapefile.POLYGON, shapefile.POLYGONM, shapefile.POLYGONZ)


def shapefile_layer(file: str, parts: Mapping[str, bytes]) -> MapLayer:
    """`parts` are the files of that name, by suffix."""
    if ".dbf" not in parts:
        raise refusal(file, "its .dbf file, which names the shapes, is missing. Give all its files, in one zip.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about a header's wrong sizes, which it reads past
            reader = shapefile.Reader(shp=io.BytesIO(parts[".shp"]), dbf=io.BytesIO(parts[".dbf"]), encoding="latin-1")
            stored = reader.iterRecords(deleted_as_None=True)
            records: list[dict[str, Any]] = [record.as_dict() if record else {} for record in stored]
            shapes = [list(_rings(shape)) for shape, _ in zip(reader.iterShapes(), records, strict=True)]
    except Exception as error:  # pyshp passes on whatever unpacking the bytes raises
        raise refusal(file, "the shapefile is damaged or cut short. Export or download it again.") from error
    return MapLayer(file, _decoded(records, file), shapes, parts.get(".prj", b"").decode("latin-1"))


def _rings(shape: Any) -> Iterator[Ring]:
    """A hole runs anticlockwise, unless the program that wrote the file turned every ring that way."""
    if shape.shapeType in POLYGONS and len(shape.points):
        rings = [ring for ring in np.split(checked(shape.points), list(shape.parts)[1:]) if len(ring) >= 3]
        sizes = [
            float((ring[:, 0] - ring[0, 0]) @ (np.roll(ring[:, 1], -1) - np.roll(ring[:, 1], 1))) for ring in rings
        ]
        outer = max(sizes, key=abs, default=0.0)
        yield from ((ring, size * outer < 0) for ring, size in zip(rings, sizes, strict=True))


def _decoded(records: list[dict[str, Any]], file: str) -> list[dict[str, Any]]:
    """The code page is told from the texts themselves, since the .cpg file is so often missing or wrong."""
    texts = {value for record in records for value in record.values() if isinstance(value, str)}
    accented = sorted(text for text in texts if not text.isascii() and text.count("\n") + text.count("\0") == 0)
    decoded = dict(zip(accented, decode("\n".join(accented).encode("latin-1"), file)[0].split("\n"), strict=False))
    return [{key: decoded.get(value, value) for key, value in record.items()} for record in records]
