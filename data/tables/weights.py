"""The survey weight in a table of persons, under any of its usual names."""

import re

from data.tables.numerals import is_number
from data.tables.problems import quoted
from data.tables.table import Table

WEIGHT = (
    r"weights?|wg?t|wght|(?:expansion|grossing|raising)(?:factor)?|gewicht(?:ung)?|hochrechnungsfaktor|poids|pondération"
    r"|ponderaci[oó]n|ponderador|factor(?:de)?expansi[oó]n|peso(?:muestral|amostral)|vekt|vikt|vægt"
)
OF_HOUSEHOLDS = re.compile(rf"(?:households?|hh?|hhld|haushalts)(?:{WEIGHT})|(?:{WEIGHT})(?:hh?|household)|wgtp|db090")
OF_PERSONS = re.compile(rf"(?:persons?|per|p|individual|ind|personen)(?:{WEIGHT})|(?:{WEIGHT})person|pwgtp|rb050")
OF_EITHER = re.compile(rf"(?:sampl(?:e|ing)|survey|final|design|calibrated)?(?:{WEIGHT})")
LIKE_A_WEIGHT = re.compile(r"weight|wg?t|gewicht|poids|pond|peso|fa[ck]tor|fex", re.IGNORECASE)
OF_A_BODY = re.compile(r"\b(?:kgs?|kilos?|kilograms?|lbs?|pounds|grams?|g|stones?)\b|body|birth", re.IGNORECASE)


def find_weight(table: Table, of_households: bool) -> str | None:
    """The likeliest column. Where there is none but one looks like it, the table gets a warning."""
    names = {column: re.sub(r"\(.*\)|[\W_]", "", column) for column in table.columns if not OF_A_BODY.search(column)}
    own, other = (OF_HOUSEHOLDS, OF_PERSONS) if of_households else (OF_PERSONS, OF_HOUSEHOLDS)
    numeric = [column for column in names if any(map(is_number, table.cells[column].texts[:100]))]
    found = [column for column, name in names.items() if name == "weight"]
    found += [column for pattern in (own, OF_EITHER, other) for column in numeric if pattern.fullmatch(names[column])]
    if found:
        header = quoted(table.headers[found[0]])
        if rival := next((column for column in found if own.fullmatch(names[column]) and column != found[0]), None):
            table.warnings.append(f"{header} was taken for the weight, and not {quoted(table.headers[rival])}.")
        elif found[0] != "weight":
            table.notes.append(f"The column {header} was taken for the weight.")
        return found[0]
    if alike := [quoted(table.headers[column]) for column in numeric if LIKE_A_WEIGHT.search(column)]:
        table.warnings.append(f'No weights are used. If {" or ".join(alike[:3])} holds them, name it "weight".')
    return None
