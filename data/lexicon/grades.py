"""Labels of school grades, as steps: Year 1, Grade 1 and P1 are 1, and Reception and K are 0."""

import re
from typing import NamedTuple

from data.lexicon.text import per_label, plain, unmarked
from data.lexicon.words import Words

# Of a column's header.
GRADE = Words("grade grades ncy nc class klasse klassenstufe jahrgang* *trinn arskurs niveau grado curso groep stage")
_BEFORE = r"(?:nc ?y(?:ear)?|year ?group|year|yr|y|grade|gr|g|class|klasse|klassenstufe|arskurs|trinn|grado|standard)"
_AFTER = r"(?:grade|class|year|klasse|trinn|klass|luokka|grado|ano)"
_NUMBERED = re.compile(rf"(?:{_BEFORE} ?)?(\d\d?)(?: ?(?:st|nd|rd|th|o))?(?: ?{_AFTER})?")
_SCOTTISH = re.compile(r"(p|primary|s|secondary) ?([1-7])")
_NAMED = re.compile(rf"(?:{_BEFORE} ?)?(\D+?\d?)")
_WORDS = "one two three four five six seven eight nine ten eleven twelve thirteen"
_FRENCH = "ps ms gs cp ce1 ce2 cm1 cm2 6e 5e 4e 3e 2de 1re tle"
_IN_FULL = {"2nde": "2de", "seconde": "2de", "1ere": "1re", "premiere": "1re", "terminale": "tle"}


class Grade(NamedTuple):
    step: int
    first_age: int | None = None  # of grade 1 as its year begins, where the label belongs to one system


_GRADES = {
    **dict.fromkeys(("r", "rec", "reception"), Grade(0, 5)),
    **dict.fromkeys(("k", "kg", "kn", "kindergarten"), Grade(0, 6)),
    **dict.fromkeys(("f", "foundation", "prep", "forskoleklass"), Grade(0)),
    **dict.fromkeys(("pk", "pre k", "prek", "tk", "pre kindergarten", "prekindergarten"), Grade(-1, 6)),
    **dict.fromkeys(("n", "n2", "nursery", "nursery 2"), Grade(-1)),
    **dict.fromkeys(("n1", "nursery 1"), Grade(-2)),
    **{"junior infants": Grade(-1, 6), "senior infants": Grade(0, 6)},
    **{word: Grade(step) for step, word in enumerate(_WORDS.split(), 1)},
    **{name: Grade(step, 6) for step, name in enumerate(_FRENCH.split(), -2)},
}


@per_label
def parse_grade(label: str) -> Grade | None:
    text = " ".join(re.sub(r"[_.°º-]", " ", re.sub(r"(?<=\d)\.0$", "", plain(unmarked(label)))).split())
    text = _IN_FULL.get(text, re.sub(r"(?<=^[3-6]) ?eme$", "e", text))
    if known := _GRADES.get(text) or ((named := _NAMED.fullmatch(text)) and _GRADES.get(named[1])):
        return known
    if scottish := _SCOTTISH.fullmatch(text):
        return Grade(int(scottish[2]) + 7 * scottish[1].startswith("s"), 5)
    numbered = _NUMBERED.fullmatch(text)
    return Grade(int(numbered[1])) if numbered and int(numbered[1]) <= 14 else None
