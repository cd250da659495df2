"""Labels of sexes, years, totals and areas."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from data.tables.headers import fold

FEMALE = "f female females w woman women girl girls femme femmes mujer mujeres weiblich frauen kvinner kvinnor"
MALE = "m male males man men boy boys homme hommes hombre hombres männlich männer menn män"
SEXES = dict.fromkeys(FEMALE.split(), 0) | dict.fromkeys(MALE.split(), 1)
YEAR = re.compile(r"(\d)[ ,.]?(\d{3})(?:[.,]0+|e0| ?[-–/] ?(?:\d\d|\d{4})|-\d\d-\d\d)?\*?|(\d\.\d+e\+?0*3)")
TOTAL = re.compile(
    r"(?:(?:grand |sub-? ?)?totals?(?: ?[:,(-].*| (?:population|persons|people|all .*))?|sum|totalt|insgesamt|i alt"
    r"|both(?: sexes)?|all(?: (?:ages|persons|people|sexes|areas|groups|usual residents|categories.*))?)[.:]?",
    re.IGNORECASE,
)


def parse_sex(text: str) -> int:
    return SEXES.get(fold(text).rstrip("."), -1)


def parse_year(text: str) -> int:
    """A period such as 2020-2025 counts as its first year."""
    match = YEAR.fullmatch(fold(text))
    if not match:
        return -1
    return round(float(match[3])) if match[3] else int(match[1] + match[2])


def loose_label(label: str) -> str:
    """What is left of a label after retyping or a spreadsheet: 0301, 301 and 301.0 are one code."""
    folded = fold(label)
    code = re.fullmatch(r"0*(\d+)(?:\.0+)?", folded)
    return code[1] if code else folded


def match_labels(labels: Iterable[str], known: Sequence[str]) -> np.ndarray:
    """Each label's position in `known`, or -1. A loose match counts only where it is the only one."""
    exact = {label: position for position, label in enumerate(known)}
    loose: dict[str, int] = {}
    for label, position in exact.items():
        key = loose_label(label)
        loose[key] = -1 if key in loose else position
    found = [exact[label] if label in exact else loose.get(loose_label(label), -1) for label in labels]
    return np.array(found, dtype=np.int64)
