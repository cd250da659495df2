"""What a column's header says: its name and its unit."""

import re

from data.lexicon.text import fold, per_label

# Other names for the standard columns, the likeliest first. Spaces and letter case don't count.
SYNONYMS = {
    "area": (
        *("middle layer super output areas code", "lower layer super output areas code", "output areas code"),
        *("area code", "area id", "geography code", "msoa", "lsoa", "oa", "ward", "tract", "neighbourhood"),
        *("neighborhood", "municipality", "zone", "district", "region", "geography", "area name"),
    ),
    "group": ("ethnic group", "ethnicity"),
    "school": ("school name", "establishment", "establishment name", "catchment", "planning area", "grouping"),
    "grade": ("year group", "nc year", "ncy", "grade level", "school grade", "class", "stage"),
    "sex": ("gender",),
    "age": ("ages", "single age", "age band", "age group", "age range", "age class"),
    "year": ("years", "period", "time"),
    "count": ("persons", "people", "population", "pop", "number", "observation", "frequency", "n", "value", "total"),
    "rate": ("probability", "value"),
    "share": ("proportion", "value"),
}
KNOWN_NAMES = {
    name.replace(" ", "")
    for standard, others in SYNONYMS.items()
    if standard not in ("school", "grade")  # which say nothing of where another table's header is
    for name in (standard, *others)
}

THOUSAND = r"1[ ,.']?000"
OF_WHOM = r"(?: (?:women|men|people|persons|population|inhabitants|live births|births))?"
# Each unit is a power of ten. "per 1000" comes before "1000", which it contains.
UNITS = tuple(
    (re.compile(pattern), power)
    for pattern, power in (
        (rf"(?:\bper ?|/ ?)(?:1[ ,.']?000[ ,.']?000|million)\b{OF_WHOM}", -6),
        (rf"(?:\bper ?|/ ?)(?:100[ ,.']?000|100k)\b{OF_WHOM}", -5),
        (rf"(?:\bper ?|/ ?)10[ ,.']?000\b{OF_WHOM}", -4),
        (rf"(?:\bper ?|/ ?)(?:{THOUSAND}|thousand|mille)\b{OF_WHOM}|‰", -3),
        (rf"(?:\bin )?(?:%|\bper ?cent(?:age)?\b)|\bper ?100\b{OF_WHOM}", -2),
        (r"(?:\bin )?\bmillions?\b", 6),
        (rf"(?:\bin |\b[x×] ?)?(?:\bthousands?\b|(?<![\d,.]){THOUSAND}s?\b|['’]000s?\b|\b000s\b)|\((?:k|000)\)", 3),
        (r"\bunscaled\b", 0),
    )
)
UNIT_IN_TITLE = re.compile(
    rf"\b(?:in )?(?:thousands|millions)\b(?! of)|\bin (?:thousands|millions)\b|\(thousand\)|['’]000\b"
    rf"|\bper (?:{THOUSAND}|100?[ ,.']?000|thousand)\b",
    re.IGNORECASE,
)


@per_label
def parse_header(header: str) -> tuple[str, int | None]:
    """The column's name, and the power of ten of its unit if it states one."""
    name, power = fold(header.replace("_", " ")), None
    for pattern, unit_power in UNITS:
        if pattern.search(name):
            name, power = pattern.sub("", name), unit_power
            break
    name = re.sub(r"\(\W*\)|\[\W*\]", "", name)
    return " ".join(name.split()).strip(" ,.:;*") or ("value" if power is not None else name), power


def bare(name: str) -> str:
    """A name without a bracketed remark, a date or spaces: "persons 2022" and "age (years)" are persons and age."""
    return re.sub(r"\(.*\)|\[.*\]|(?<=[a-z]) ?(?:19|20)\d\d$|[\s.-]", "", name)
