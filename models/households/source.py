"""The input of a household simulation: its examples, its template, and what was read."""

from components import cards
from components.areas.reading import remark_lines
from data import sources
from data.households.examples import EXAMPLES, template_file
from models.households.inputs import study_of
from models.households.settings import HouseholdSettings
from models.model import Reading, Source

PAGE_AGENTS = 25_000  # few enough for a first result within seconds


def offered() -> dict[str, str]:
    return {name: example.title for name, example in EXAMPLES.items() if example.generated or sources.is_local("us")}


def _what_was_read(settings: HouseholdSettings) -> Reading:
    if settings.input in EXAMPLES:
        return Reading()
    study = study_of(settings.input)
    lines = [f"Read {name}: {rows:,} rows" for name, rows in study.tables]
    lines += remark_lines([note for note in study.notes if note not in study.unused], study.warnings)
    table = cards.table(["Table", "Rows"], [[name, f"{rows:,}"] for name, rows in study.tables], "What was read")
    people = f"{len(study.sample.persons['home']):,} persons, who stand for {study.sample.people:,.0f} people."
    card = cards.card("What was read", table, *map(cards.note, (people, *study.notes)), wide=True)
    return Reading("\n".join(lines), [*map(cards.notice, study.warnings), card])


SOURCE = Source(
    _what_was_read,
    EXAMPLES,
    offered,
    table="persons",
    upload="Upload your persons and rates",
    tab="inputs",
    template=lambda suffix, flags: template_file(suffix, flags.get("input")),
)
