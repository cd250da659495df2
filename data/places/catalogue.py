"""The ready places, by the names that a command takes. A source is a few lines here and in data/sources.toml."""

import unicodedata
from dataclasses import replace
from functools import partial

from data.places import europe, generated, japan, listing, norway, uk, us
from data.places.ready import Dataset, Ready, plainly

GENERATED = "example-region"
_LINKED = "The chart of the whole fills that gap by the other areas' change."


def _key(title: str) -> str:
    return unicodedata.normalize("NFKD", title).encode("ascii", "ignore").decode().lower().replace(" ", "-")


STATE_KEYS = {code: _key(name) for code, name in us.STATES.items()}

PLACES = {
    "scotland": Ready(
        "Scotland",
        "council areas",
        "GBR",
        "National Records of Scotland and ONS (OGL 3.0); boundaries ONS and Ordnance Survey (OGL 3.0)",
        "30 June",
        2024,
        361,
        uk.COUNCILS,
        map="scotland/topo_lad.json",
        code_on_map="LAD13NM",
        area_on_map=lambda name: {"Eilean Siar": "Na h-Eileanan Siar"}.get(name, name),
        notes=[
            "The counts of 2012 to 2018 were carried on from the census of 2011, and those of 2022 and 2024 rest on "
            "that of 2022. The change from 2018 to 2022 thus includes what the census corrected."
        ],
        part=True,
    ),
    "finland": Ready(
        "Finland",
        "regions",
        "FIN",
        "Statistics Finland (CC BY 4.0)",
        "31 December",
        2025,
        19,
        plainly("Finland", "finland"),
    ),
    "france": Ready(
        "France",
        "départements",
        "FRA",
        "Insee (Licence Ouverte); boundaries IGN (Licence Ouverte)",
        "1 January",
        2025,
        96,
        plainly("France", "france-2025", within="France métropolitaine"),
        map="france/departements-version-simplifiee.geojson",
        code_on_map="code",
        notes=["These are the départements of metropolitan France. The counts of the last years are provisional."],
    ),
    "norway": Ready(
        "Norway",
        "municipalities",
        "NOR",
        "Statistics Norway (NLOD 2.0); boundaries Kartverket (CC BY 4.0)",
        "1 January",
        2022,
        356,
        Dataset("Norway", ["norway", "norway/history"], norway.read),
        map=norway.MAP,
        code_on_map="kommunenummer",
        area_on_map=lambda code: code.zfill(4),
        notes=[
            "Counts before 2020 have no sexes, and are handed to today's municipalities by a table of mergers.",
            f"Six municipalities, with 2% of the people, have no counts before they merged. {_LINKED}",
        ],
    ),
    "us-states": us.BY_STATE,
    "us-counties": us.COUNTIES,
    **{key: us.state(code) for code, key in STATE_KEYS.items()},
    GENERATED: Ready(
        "Generated example region",
        "areas",
        "example-ageing",
        "Generated example from model schedules, not a real place",
        "1 January",
        generated.YEAR,
        1,
        Dataset("the generated region", [], generated.read),
        draw=generated.draw,
        terms="",
        notes=["The counts and the map are generated from model schedules. They describe no real place."],
        generated=True,
    ),
    "united-kingdom": Ready(
        "United Kingdom",
        "local authorities",
        "GBR",
        "ONS (OGL 3.0); boundaries ONS and Ordnance Survey (OGL 3.0)",
        "30 June",
        2024,
        361,
        uk.AUTHORITIES,
        map="uk/topo.json",
        code_on_map="areacd",
        area_on_map=lambda code: uk.RECODED.get(code, code),
    ),
    "sweden": Ready(
        "Sweden",
        "municipalities",
        "SWE",
        "Statistics Sweden (CC0); boundaries okfse/sweden-geojson",
        "31 December",
        2019,
        290,
        plainly("Sweden", "sweden"),
        map="sweden/municipalities.geojson",
        code_on_map="id",
        terms="They are free to reuse. The outlines state no licence.",
    ),
    "japan": Ready(
        "Japan",
        "prefectures",
        "JPN",
        "Statistics Bureau of Japan (free with credit); boundaries dataofjapan/land",
        "1 October",
        2024,
        47,
        Dataset("Japan", ["japan"], japan.read),
        map="japan/japan.topojson",
        code_on_map="id",
        area_on_map=lambda code: code.zfill(2),
        terms="They may be reused with credit. The outlines state no licence.",
        notes=[
            "The counts are rounded to thousands. Those before 2020 have no sexes, and lack Gunma, which has 1.5% of "
            f"the people. {_LINKED}"
        ],
    ),
}

# A source of many countries: the ending of a key whose country's name is taken, and all that its places share.
_COD_PS = partial(
    Ready,
    source="OCHA and UNFPA, common operational datasets, mostly projections (CC BY-IGO)",
    day="",
    projected=True,
)
_OF_MANY = {
    "europe": (
        "nuts3",
        partial(
            Ready,
            divisions="NUTS 3 regions",
            source="Eurostat (free with credit); boundaries © EuroGeographics (non-commercial use only)",
            day="1 January",
            map=europe.MAP,
            code_on_map="NUTS_ID",
            draw=europe.draw,
            notes=["The deaths of 2020 and 2021, the pandemic's years, are left out."],
            terms="They may be reused with credit, but the outlines are for non-commercial use only.",
        ),
    ),
    "regions": ("regions", partial(_COD_PS, divisions="regions")),
    "districts": ("districts", partial(_COD_PS, divisions="districts")),
}


def _add(row: listing.Listed) -> None:
    ending, ready = _OF_MANY[row.dataset]
    dataset, key = listing.DATASETS[row.dataset], _key(row.title)
    place = ready(
        row.title, country=row.country, year=row.year, fineness=row.areas, dataset=dataset, member=row.country
    )
    PLACES[f"{key}-{ending}" if key in PLACES else key] = replace(place, notes=(*place.notes, *_NOTES.get(row[:2], ())))


_NOTES = {
    ("europe", "CYP"): ["Eurostat counts only the part of Cyprus that its government controls, the UN all the island."],
    ("europe", "FRA"): ["The five overseas regions are forecast, but are not on the map."],
    ("europe", "GBR"): ["Northern Ireland, Bournemouth and Dorset are missing: the table lacks their present regions."],
    ("europe", "ITA"): [f"Sardinia's provinces, with 3% of the people, begin in 2021. {_LINKED}"],
    ("regions", "NAM"): ["These are the sums of the districts, since the source's own rows for regions are faulty."],
    ("regions", "RWA"): ["These are the sums of the districts, since the source's own rows for regions are faulty."],
    ("districts", "MAR"): ["The source has only some of Morocco's provinces."],
}
for _row in listing.listed():
    _add(_row)


def covering(country: str) -> list[str]:
    """The keys of a country's places, by its ISO code: the finer and newer first."""
    return sorted((key for key, ready in PLACES.items() if ready.country == country), key=lambda key: PLACES[key].rank)


def convert_all() -> None:
    """Each source once. A place's own map is drawn from that at its first use."""
    for ready in {(ready.dataset, ready.map): ready for ready in PLACES.values()}.values():
        ready.outlines(ready.counted()[0].areas)
