"""A known population in a random layout."""

import itertools
import math
import random
from dataclasses import dataclass

from data.tables.kinds import PEOPLE
from tests.data.counts.people import FIVES, SINGLES, People, lines

LANGUAGES = [
    ("Area", "Year", "Sex", "Age", "Population", "Total", "Females", "Males", "{}-{}", "{}+", "{}"),
    (
        "district",
        "period",
        "gender",
        "age group",
        "value",
        "All",
        "F",
        "M",
        "{} to {} years",
        "{} and over",
        "{} years",
    ),
    (
        "Gemeinde",
        "Jahr",
        "Geschlecht",
        "Alter",
        "Anzahl",
        "Insgesamt",
        "weiblich",
        "männlich",
        "{0} bis unter {2}",
        "{} und älter",
        "{} Jahre",
    ),
    (
        "Commune",
        "Année",
        "Sexe",
        "Âge",
        "Effectif",
        "Ensemble",
        "Femmes",
        "Hommes",
        "De {} à {} ans",
        "{} ans ou plus",
        "{} ans",
    ),
    (
        "Municipio",
        "Periodo",
        "Sexo",
        "Edad",
        "Personas",
        "Total",
        "Mujeres",
        "Hombres",
        "{} a {} años",
        "{} y más",
        "{} años",
    ),
    ("Alue", "Vuosi", "Sukupuoli", "Ikä", "Väestö", "Yhteensä", "Naiset", "Miehet", "{} - {}", "{} -", "{}"),
    ("Obec", "Rok", "Pohlaví", "Věk", "Hodnota", "Celkem", "Ženy", "Muži", "{}–{}", "{} a více", "{}"),
]
NAMES = [
    "Ashby",
    "Brill",
    "Cole",
    "Dunmow",
    "Eyam",
    "Frome",
    "Goole",
    "Hythe",
    "Ince",
    "Jarrow",
    "Kirton",
    "Looe",
    "Marlow",
]
YEARS = ("{}", "{}", "{}-01-01", "31.12.{}", "{}Q3", "mid-{}")
# Axes without words of their own, which only a column's header can name. The second member has twice the first's,
# or a grade three times, so that no two cells of a school are alike.
OWN_AXES = {"service": ("Nursery", "Care home"), "component": ("mortality", "arrivals")}
OWN_AXES |= dict.fromkeys(("origin", "destination"), ("Ashby", "Brill"))
OWN_AXES |= {"type": ("Flats", "Houses"), "status": ("Permitted", "Allocated")}
OWN_AXES |= {"school": ("Oak Primary", "Elm Academy"), "grade": ("Reception", "Year 1")}
MAY_RUN_ACROSS = {"occupants": "type", "rolls": "grade"}
PERIODS = ("{}", "{}", "FY{}", "{}*")


@dataclass
class Rendered:
    files: dict[str, str]
    people: People
    years: list[int]
    sexes: bool
    answers: set[str]  # the right ones, as they end an option's value


def render(seed, kind=PEOPLE):
    """Any kind of table has these numbers, summed over the axes that it lacks. A rate is a millionth of one."""
    draw = random.Random(seed)
    area, year, sex, age, value, total, women, men, closed, top, single = draw.choice(LANGUAGES)
    years = draw.choice([(2022,), (2020, 2021, 2022), (2012, 2022)])
    people = People(
        draw.choice([1, 2, 3, 5, 12]), years, draw.choice([FIVES, FIVES, SINGLES]), seed, draw.choice([30, 900, 20000])
    )
    dated, sexed, dates = len(years) > 1 or draw.random() < 0.5, draw.random() < 0.8, draw.choice(YEARS)
    if kind is not PEOPLE:
        dated, sexed = dated or "year" in kind.needed, "sex" in kind.needed or (sexed and "sex" in kind.axes)
        dated &= "year" in kind.axes
        dates = draw.choice(PERIODS) if kind.measure == "flow" else dates
        value = draw.choice([value_of(kind), *kind.other_names[:1], *[value] * (kind.name == "targets")])

    def with_total(members, label=total):
        return draw.choice([members, [(None, label), *members], [*members, (None, label)]])

    axes = {"age": (age, with_total(people.ages(closed, top, single)))}
    if "age" not in kind.axes:
        del axes["age"]
    if "area" in kind.axes and (len(people.areas) > 1 or not axes or draw.random() < 0.5):
        axes["area"] = (area, _areas(draw, len(people.areas), total))
    if dated:
        axes["year"] = (year, [(at, dates.format(number)) for at, number in enumerate(years)])
    if sexed:
        axes["sex"] = (sex, with_total(draw.sample([(0, women), (1, men)], 2)))
    further, answers = draw.choice([(None, set())] * 4 + FURTHER)
    if kind.measure == "rate" and further and further[0] not in ("Variant", "Citizenship", "Run"):
        further = None  # rates have no parts to add up
    if kind.value == "share" and further and further[0] == "Measure":
        further = None  # its per cents would be shares too
    is_plain = "component" in kind.axes  # a list of adjustments is typed, not published
    if further and not is_plain:
        axes["further"] = further
    thousands, mark = draw.random() < 0.15 and kind.measure != "rate", draw.choice(["", "", " ", ","])

    own = {
        name: (name, list(zip(factors_of(name), OWN_AXES[name], strict=True))) for name in kind.axes if name in OWN_AXES
    }

    def cell(at):
        count = at.get("further", int)(people(at.get("area"), at.get("year", -1), at.get("sex"), at.get("age")))
        count *= 1 if isinstance(count, str) else math.prod(at[name] for name in own)
        if kind.measure == "rate":
            return f"{count / 1e6:.6f}"
        if isinstance(count, str) or thousands:
            return count if isinstance(count, str) else f"{count / 1000:.4f}"
        return f"{count:,}".replace(",", mark)

    order = draw.sample(list(axes), len(axes))
    outer = [name for name in order[:-1] if name != "age" and draw.random() < 0.3][:2]
    # A year that stands alone above a table may be that of its publication.
    outer = [name for name in outer if kind is PEOPLE or name != "year" or len(years) > 1]
    outer *= not is_plain
    in_files = [name for name in outer[:1] if name in ("year", "sex") and draw.random() < 0.5]
    headings = [name for name in outer if name not in in_files]
    inner = [name for name in order if name not in outer]
    across = inner[: draw.randrange(min(len(inner), 3) or 1) * (not is_plain)]
    down = [*inner[len(across) :], *own]
    if (turned := MAY_RUN_ACROSS.get(kind.name)) and len(across) < 2 and draw.random() < 0.5:
        across.insert(draw.randint(0, len(across)), turned)
        down.remove(turned)
    elif turned:
        draw.shuffle(down)
    axes |= own
    once, repeat_header, percent = (draw.random() < chance for chance in (0.3, 0.5, 0.2))
    once &= not is_plain  # there an empty cell means all
    title = (
        draw.choice([[], ["Table 7"], [f"{value} 7.1", "", "Last updated: 2024-03-05", ""]])
        + ["(in thousands)"] * thousands
    )
    footer = draw.choice([[], ["", "Source: the office"], ["1) Provisional figures for 2022."]])

    def combinations(names):
        for members in itertools.product(*(axes[name][1] for name in names)):
            yield dict(zip(names, (key for key, _ in members), strict=True)), [label for _, label in members]

    columns = list(combinations(across))
    header = [
        [axes[name][0] if level == len(across) - 1 else "" for name in down]
        + [
            labels[level]
            if not (once and number and labels[: level + 1] == columns[number - 1][1][: level + 1])
            else ""
            for number, (_, labels) in enumerate(columns)
        ]
        for level in range(len(across))
    ] or [[*(axes[name][0] for name in down), value, *["%"] * percent]]
    files = {}
    for in_file, file_labels in combinations(in_files):
        rows, above = [*title, *([] if repeat_header and headings else map(tuple, header))], []
        for in_block, block_labels in combinations(headings):
            rows += [
                label for level, label in enumerate(block_labels) if above[: level + 1] != block_labels[: level + 1]
            ]
            rows += map(tuple, header) if repeat_header and headings else []
            above, before = block_labels, []
            for in_row, labels in combinations(down):
                shown = [
                    "" if once and before[: at + 1] == labels[: at + 1] else label for at, label in enumerate(labels)
                ]
                cells = [cell(in_file | in_block | in_row | in_column) for in_column, _ in columns]
                rows.append((*shown, *cells, *["1.5"] * (percent and not across)))
                before = labels
        files[" ".join(["people" if kind is PEOPLE else kind.name, *file_labels]) + ".csv"] = lines(
            rows, footer, separator=";"
        )
    return Rendered(files, people, list(years) * dated, sexed, answers | {"=area", "point"})


def factors_of(axis):
    return 1, 3 if axis == "grade" else 2


def value_of(kind):
    return "factor" if "component" in kind.axes else kind.value


def _areas(draw, count, total):
    coded = draw.random() < 0.3
    areas = [(at, f"{101 + at} {NAMES[at]}" if coded else NAMES[at]) for at in range(count)]
    whole = [(None, draw.choice([total, "Wexshire"]))] * (count > 1 and draw.random() < 0.6)
    groups = [areas]
    if count > 4 and draw.random() < 0.7:
        halves = zip(("Northland", "Southland"), (areas[: count // 2], areas[count // 2 :]), strict=True)
        groups = [[([at for at, _ in half], name), *half] for name, half in halves]
    listed = whole + [member for group in groups for member in group]
    return draw.choice([listed, listed[::-1], draw.sample(listed, len(listed))])


def _third(count):
    return count // 3


def _two_thirds(count):
    return count - count // 3


FURTHER = [
    (("Variant", [(int, "Medium"), (lambda count: count + count // 9, "High")]), {"=Medium"}),
    (("Citizenship", [(int, "Total"), (_third, "Foreign"), (_two_thirds, "Nationals")]), {"=Total"}),
    (("Tenure", [(_third, "owned"), (_two_thirds, "rented")]), {"=add"}),
    (("Stream", [(_third, "hill"), (int, "everyone"), (_two_thirds, "vale")]), {"=everyone"}),
    (("Measure", [(int, "Number"), (lambda _: "2.5", "Percent")]), set()),
    (("Run", [(int, "x1"), (lambda count: count + 2, "x2")]), {"=x1"}),
]
