"""Remarks made to the analyst, in words for a reader who has only the report. Stored results hold them as text."""

import functools
import re
from collections.abc import Iterable

_VERBS = (
    "add|ask|check|choose|correct|enter|fill|give|keep|label|leave|name|remove|replace|say|see|try|upload|use|write"
)
# An order: "Use more runs", "If they merged, say how", "To stop it, give it the count 0", "...: leave it out".
_ORDER = rf"""(?:{_VERBS}) (?!by |of |out,)(?-i:[a-z0-9"“-])"""
_ADVICE = re.compile(rf"(?:(?:if|to|otherwise)\b.*?, )?{_ORDER}|a plan's dwellings can", re.IGNORECASE)
_TRAILING_ORDER = re.compile(rf"(?:[:;]|, so) {_ORDER}.*")
_OF_THE_PROGRAM = re.compile(r"(?<![\w-])--[a-z]|`cohortia |\bthe (?:\w+ )?tab\b")
_SENTENCE_END = re.compile(r"(?<=[.?]) (?=[A-Z])")
_REWORDED = {
    re.compile(r", [^,.`]*`[^`]+`[^,.]*,"): "",  # an aside about a command
    re.compile(r"\bYour (?:own )?(?=[a-z])"): "The author's ",
    re.compile(r"\byour own\."): "the author's.",
    re.compile(r"\byour (?:own )?"): "the author's ",
}


@functools.lru_cache(maxsize=256)  # each area's page repeats most of them
def for_readers(remark: str) -> str:
    """Its facts without its advice. It may be empty."""
    sentences = []
    for sentence in _SENTENCE_END.split(remark):
        fact = _TRAILING_ORDER.sub(".", sentence)
        if not _ADVICE.match(sentence) and not _OF_THE_PROGRAM.search(fact):
            sentences.append(fact)
    return functools.reduce(lambda text, words: words.sub(_REWORDED[words], text), _REWORDED, " ".join(sentences))


def all_for_readers(remarks: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(filter(None, map(for_readers, remarks))))
