"""An invented population, and ways to compare a reading with it."""

import itertools

import numpy as np

from data.counts import Choices, read_counts

FIVES = [(age, age + 4) for age in range(0, 85, 5)] + [(85, 999)]
SINGLES = [(age, age) for age in range(90)] + [(90, 999)]


class People:
    """Counts by area, year, sex (women first) and band. An index of None sums over its axis."""

    def __init__(self, areas=3, years=(2021, 2022), bands=FIVES, seed=0, scale=900):
        random = np.random.default_rng(seed)
        self.areas, self.years, self.bands = range(areas), years, bands
        ages = np.array([first for first, _ in bands])
        alive = np.array([0.95 * np.exp(-((ages / 88) ** 5)), np.exp(-((ages / 80) ** 5))])
        alive[:, -1] *= 2.5
        shape = random.uniform(0.8, 1.2, (areas, 1, 1, len(bands)))
        sizes = scale * random.lognormal(0, 0.6, (areas, 1, 1, 1)) * 1.01 ** np.arange(len(years))[:, None, None]
        self.counts = random.poisson(sizes * shape * alive) + 1

    def __call__(self, area=None, year=-1, sex=None, band=None):
        year = self.years.index(year) if year in self.years else year
        return int(
            self.counts[..., slice(None) if band is None else [band]][:, year][
                ..., slice(None) if sex is None else [sex], :
            ][slice(None) if area is None else np.atleast_1d(area)].sum()
        )

    def ages(self, closed="{}-{}", top="{}+", single=None, total=None):
        """Each band's index and label, after that of all ages if `total` is given."""
        labels = [
            top.format(first) if last == 999 else (single if first == last else closed).format(first, last, last + 1)
            for first, last in self.bands
        ]
        return [(None, total)] * (total is not None) + list(enumerate(labels))


def read(files, **choices):
    files = {"table.csv": files} if not isinstance(files, dict) else files
    return read_counts(
        {name: text.encode() if isinstance(text, str) else text for name, text in files.items()}, Choices.of(choices)
    )


def lines(*rows, separator=","):
    """Rows, and lists of rows, as a file."""
    flat = itertools.chain.from_iterable([row] if isinstance(row, str | tuple) else row for row in rows)
    return "\n".join(row if isinstance(row, str) else separator.join(map(str, row)) for row in flat) + "\n"


def assert_read(counts, people, years=None, sexes=True, within=0, order=None):
    """Every cell is the known one. Areas are matched by their size."""
    table = counts.table
    years = people.years if years is None else years
    assert counts.years == tuple(years) and len(counts.areas) == len(people.areas), (
        counts.years,
        counts.areas,
        counts.remarks(),
    )
    assert sorted(set(zip(table["age"], table["age_to"], strict=True))) == people.bands
    assert set(table["sex"]) == ({"female", "male"} if sexes else {"both"})
    wanted = people.counts[:, [people.years.index(year) for year in years] or [-1]]
    wanted = wanted if sexes else wanted.sum(axis=2, keepdims=True)
    found = table.sort_values(["area", "year", "sex", "age"])["count"].to_numpy().reshape(wanted.shape)
    by_size = [np.argsort(cells.sum(axis=(1, 2, 3))) for cells in (found, wanted)]
    np.testing.assert_allclose(found[by_size[0]], wanted[by_size[1]], atol=within)
