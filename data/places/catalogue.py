"""The ready places, by the names that a command takes. A further one is a few lines here and in data/sources.toml."""

from data.places import generated, norway, us
from data.places.ready import Ready

GENERATED = "example-region"
STATE_KEYS = {code: name.lower().replace(" ", "-") for code, name in us.STATES.items()}

PLACES = {
    "scotland": Ready(
        "Scotland",
        "council areas",
        "GBR",
        "National Records of Scotland (OGL 3.0); boundaries ONS and Ordnance Survey (OGL 3.0)",
        "30 June",
        ["scotland"],
        "scotland/topo_lad.json",
        names_on_map={"Na h-Eileanan Siar": "Eilean Siar"},
    ),
    "finland": Ready("Finland", "regions", "FIN", "Statistics Finland (CC BY 4.0)", "31 December", ["finland"]),
    "france": Ready(
        "France",
        "départements",
        "FRA",
        "Insee (Licence Ouverte); boundaries IGN (Licence Ouverte)",
        "1 January",
        ["france"],
        "france/departements-version-simplifiee.geojson",
        within="France métropolitaine",
        notes=["These are the départements of metropolitan France. The counts of the last years are provisional."],
    ),
    "norway": Ready(
        "Norway",
        "municipalities",
        "NOR",
        "Statistics Norway (NLOD 2.0); boundaries Kartverket (CC BY 4.0)",
        "1 January",
        ["norway", "norway/history"],
        norway.MAP,
        notes=[
            "Counts before 2020 have no sexes, and are handed to today's municipalities by a table of mergers.",
            "Six municipalities have no counts before they merged, so Norway's totals up to 2016 are 1 to 3% short.",
        ],
        read=norway.read,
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
        notes=["The counts and the map are generated from model schedules. They describe no real place."],
        generated=True,
        read=generated.read,
        draw=generated.draw,
    ),
}
