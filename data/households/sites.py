"""Read the sites where homes stand."""

from dataclasses import replace

import numpy as np

from data.households.persons import read_extras
from data.tables import Table, match_labels
from data.tables.problems import quoted, refusal
from engine.households.sample import Sample
from engine.households.sites import Sites


def with_sites(table: Table, sample: Sample) -> Sample:
    """A column of the persons that the sites have too gives way, since it would not follow a move."""
    areas = sample.labels["area"]
    named = table.find("area") if len(areas) == 1 else table.require("area")
    longitude, latitude = table.require("longitude", "lon", "lng"), table.require("latitude", "lat")
    weight, radius = table.find("weight", "households", "dwellings"), table.find("radius", "radius km")
    area = np.zeros(len(table), np.int64)
    if named:
        labels = table.labels(named)
        area = match_labels(labels.categories, areas)[labels.codes]
        if (area < 0).any():
            listed = ", ".join(map(quoted, labels[area < 0].unique()[:10]))
            table.notes.append(f"Nobody has area {listed}, so those rows are not used.")
    numbers = [
        table.numbers(weight, minimum=0) if weight else np.ones(len(table)),
        table.numbers(longitude, minimum=-180, maximum=180),
        table.numbers(latitude, minimum=-89, maximum=89),
        table.numbers(radius, minimum=0, maximum=500) if radius else np.zeros(len(table)),
    ]
    used = (area >= 0) & (numbers[0] != 0)
    for bare in np.setdiff1d(np.arange(len(areas)), area[used])[:1]:
        raise refusal(table.name, f"the area {quoted(areas[bare])} has no site for its homes. Give it at least one.")
    columns, site_labels = read_extras(table, {longitude, latitude, *filter(None, (named, weight, radius))}, ())
    weights, longitudes, latitudes, radii = (values[used] for values in numbers)
    columns = {name: values[used] for name, values in columns.items()}
    sites = Sites(area[used], weights, longitudes, latitudes, radii, columns, site_labels)

    if replaced := [name for name in sample.extras if name in sites.attributes]:
        table.notes.append(f"The persons' {', '.join(replaced)} will be those of their home's site.")
    extras = {name: values for name, values in sample.extras.items() if name not in replaced}
    kept = {name: known for name, known in sample.labels.items() if name not in replaced}
    return replace(sample, extras=extras, labels=kept | site_labels, sites=sites)
