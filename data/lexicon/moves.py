"""Which way a label's migrants go."""

import re

from data.lexicon.text import per_label, words

_NET = re.compile(r"\b(?:net(?:to\w*|mig\w*|te|a|o)?|\w*saldo|solde|balance|\w*overskott)\b")
_GROSS = {
    "arrivals": r"arrivals?|arrivees|in ?(?:flows?|migra\w+)|immigra\w+|zuzuge|zugezogene|inn?flytt\w+|tilflyt\w+|in$",
    "departures": r"depart(?:ures?|s)|out ?(?:flows?|migra\w+)|emigra\w+|fort(?:zuge|gezogene)|(?:ut|fra)flyt\w+|out$",
}


@per_label
def direction_of(label: str) -> str | None:
    """One of net, arrivals and departures, if it names just one."""
    text = re.sub(r"[\d ]+$", "", " ".join(words(label)))
    if _NET.search(text):
        return "net"
    named = [name for name, pattern in _GROSS.items() if re.search(rf"\b(?:{pattern})\b", text)]
    return named[0] if len(named) == 1 else None
