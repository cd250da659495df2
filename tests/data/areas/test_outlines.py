import io
import json
import re
import sqlite3
import struct
import zipfile

import numpy as np
import pytest
import shapefile

from data.areas.boundaries import read_boundaries
from data.areas.read import read_study

AREAS = ("1", "2", "3")
TABLES = {
    "population.csv": b"area,sex,age,count\n1,F,0+,5\n2,F,0+,5\n3,F,0+,5",
    "fertility.csv": b"age,rate\n20-39,0.1",
    "mortality.csv": b"age,rate\n0+,0.0125",
}
# From west to east. The first has a hole.
FEATURES = [{"code": "3", "name": "Łódź"}, {"code": "1", "name": "Gdańsk"}, {"code": "2", "name": "Białystok"}]


def square(x, y=0.0, side=1.0):
    return [[x, y], [x, y + side], [x + side, y + side], [x + side, y], [x, y]]


POLYGONS = [[square(0), square(0.25, 0.25, 0.5)[::-1]], [square(1)], [square(2)]]
IN_METRES = [[(np.array(ring) * 1e4 + (5e5, 6e6)).tolist() for ring in rings] for rings in POLYGONS]


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def geojson(properties, polygons=None, **more):
    polygons = polygons or [[square(x)] for x in range(len(properties))]
    features = [
        {"type": "Feature", "id": number, "properties": values, "geometry": {"type": "Polygon", "coordinates": rings}}
        for number, (values, rings) in enumerate(zip(properties, polygons, strict=True), 1)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features, **more}).encode()


def topojson():
    rings = [np.array(ring) * 4 for polygon in POLYGONS for ring in polygon]
    arcs = [np.diff(ring, axis=0, prepend=0).tolist() for ring in (*rings[:3], rings[3][::-1][:3], rings[3][:3])]
    shapes = zip(FEATURES, ([[0], [1]], [[2]], [[4, ~3]]), strict=True)
    areas = [{"type": "Polygon", "properties": values, "arcs": parts} for values, parts in shapes]
    objects = {"land": {"type": "Polygon", "arcs": [[0]]}, "areas": {"type": "GeometryCollection", "geometries": areas}}
    transform = {"scale": [0.25, 0.25], "translate": [10, 0]}
    return json.dumps({"type": "Topology", "arcs": arcs, "objects": objects, "transform": transform}).encode()


def shapefile_parts():
    parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding="cp1250") as writer:
        writer.field("code", "N")
        writer.field("name", "C")
        for values, rings in zip(FEATURES, IN_METRES, strict=True):
            writer.poly(rings)
            writer.record(**values)
    return {f"Gminy.{suffix.upper()}": part.getvalue() for suffix, part in parts.items()}


def geopackage():
    database = sqlite3.connect(":memory:")
    database.executescript(
        """CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id);
        CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);
        INSERT INTO gpkg_geometry_columns VALUES ('my areas', 'geom', 2180);
        CREATE TABLE "my areas" (fid INTEGER PRIMARY KEY, geom, code, name);"""
    )
    for values, rings in zip(FEATURES, IN_METRES, strict=True):
        blob = b"GP\0\3" + bytes(4 + 32) + struct.pack("<BII", 1, 1006, 1) + struct.pack(">BII", 0, 1003, len(rings))
        for ring in rings:
            blob += struct.pack(">I", len(ring)) + b"".join(struct.pack(">3d", *point, 0) for point in ring)
        database.execute('INSERT INTO "my areas" VALUES (NULL, ?, ?, ?)', (blob, *values.values()))
    database.commit()
    return database.serialize()


MAPS = {
    "GeoJSON": {"any name.json": geojson(FEATURES, POLYGONS)},
    "TopoJSON": {"map.topojson": topojson()},
    "shapefile": shapefile_parts(),
    "zipped shapefile in a zip": {"all.zip": zipped({"map.zip": zipped(shapefile_parts())})},
    "GeoPackage": {"map.gpkg": geopackage()},
}


def west_to_east(boundaries):
    return np.argsort(boundaries.centres[:, 0]).tolist()


@pytest.mark.parametrize("kind", MAPS)
def test_every_format_gives_the_same_map_joined_on_the_code_and_not_on_row_numbers(kind):
    study = read_study(TABLES | MAPS[kind])
    assert study.names == ("Gdańsk", "Białystok", "Łódź")
    assert west_to_east(study.boundaries) == [2, 0, 1]
    assert study.boundaries.sizes == pytest.approx(study.boundaries.sizes[0], rel=0.01)
    assert [np.isnan(outline[:, 0]).sum() for outline in study.boundaries.outlines] == [1, 1, 2]


def test_two_properties_that_match_differently_give_no_map_until_something_decides():
    rivals = [values | {"other": str(number)} for number, values in enumerate(FEATURES, 1)]
    study = read_study(TABLES | {"map.geojson": geojson(rivals)})
    assert study.boundaries is None and '"code" and the property "other" both match' in " ".join(study.notes)
    assert west_to_east(read_boundaries(geojson(rivals), AREAS, names=["Lódz", "GDANSK", "Białystok"])) == [0, 1, 2]
    named = [{"code": values["code"], "area": values["other"]} for values in rivals]
    assert west_to_east(read_boundaries(geojson(named), AREAS)) == [0, 1, 2]


def test_names_overrule_codes_that_were_given_to_other_places_since():
    assert west_to_east(read_boundaries(geojson(FEATURES), ["1 Łódź", "2 Białystok", "3 Gdańsk"])) == [0, 2, 1]


def test_row_numbers_serve_when_nothing_else_matches_and_a_note_says_so():
    boundaries = read_boundaries(geojson([{}, {}, {}]), AREAS)
    assert west_to_east(boundaries) == [0, 1, 2] and "may only number them" in boundaries.notes[0]


@pytest.mark.parametrize(
    ("last", "pieces"), [(("B", "B1"), 1), (("A", "A3"), 2), (("A", "A9"), 0)], ids=["elsewhere", "island", "namesake"]
)
def test_a_namesake_is_not_taken_for_part_of_an_area(last, pieces):
    rows = [("Ashby", "A", "A1"), ("Brill", "A", "A2"), ("Newton", "A", "A3"), ("Newton", *last)]
    content = geojson([dict(zip(("name", "state", "code"), row, strict=True)) for row in rows])
    assert np.isnan(read_boundaries(content, ["Ashby", "Brill", "Newton"]).outlines[2][:, 0]).sum() == pieces


def test_web_mercator_is_drawn_at_true_size():
    degrees = [np.array(square(10, latitude)) for latitude in (40, 55, 70)]
    metres = [
        [(6378137 * np.column_stack([east, np.log(np.tan(np.pi / 4 + north / 2))])).tolist()]
        for east, north in (np.radians(ring).T for ring in degrees)
    ]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    boundaries = read_boundaries(geojson([{}] * 3, metres, crs=crs), AREAS)
    assert boundaries.sizes * boundaries.step**2 == pytest.approx(
        111.2**2 * np.cos(np.radians([40.5, 55.5, 70.5])), 0.01
    )


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"Gminy.SHP": shapefile_parts()["Gminy.SHP"]}, "Gminy.SHP: its .dbf file"),
        ({"Gminy.DBF": shapefile_parts()["Gminy.DBF"]}, "the .shp file"),
        (shapefile_parts() | {"Gminy.SHP": shapefile_parts()["Gminy.SHP"][:200]}, "damaged"),
        ({"map.gpkg": geopackage()[:5000]}, "map.gpkg: .*damaged"),
    ],
)
def test_a_broken_map_names_its_file_and_cause(files, message):
    assert re.search(message, " ".join(read_study(TABLES | files).notes))


@pytest.mark.parametrize(
    ("file", "areas"),
    [
        ("scotland/topo_lad.json", ["Glasgow City", "City of Edinburgh", "Shetland Islands"]),
        ("france/departements-version-simplifiee.geojson", ["29", "1", "2A"]),
        ("france/departements-version-simplifiee.geojson", ["FINISTERE", "Côte d’Or", "Corse du Sud"]),
        ("us-counties/geojson-counties-fips.json", ["6037", "17031", "36061"]),
        ("norway/Kommuner-medium.json", ["K-4601 Bergen", "K-0301 Oslo", "K-5401 Tromsø"]),
    ],
)
def test_published_maps_put_places_from_west_to_east(shared_data, file, areas):
    boundaries = read_boundaries((shared_data / file).read_bytes(), areas, file)
    assert west_to_east(boundaries) == [0, 1, 2] and not boundaries.notes


def test_the_one_outline_left_over_goes_to_the_area_of_nearly_its_name():
    content = geojson([{"name": name} for name in ("Eilean Siar", "Highland", "Moray")])
    boundaries = read_boundaries(content, ["Moray", "Highland", "Na h-Eileanan Siar"])
    assert west_to_east(boundaries) == [2, 1, 0] and "left over" in boundaries.notes[0]
    assert "no outline" in read_boundaries(content, ["Moray", "Highland", "Fife"]).notes[0]
