"""Numbers and text as readers see them."""

import html
import math
import re
import unicodedata

MINUS = "−"


def number(value: float, digits: int = 3) -> str:
    """Rounded to what an estimate can bear: 5.64 million, 52,300, 0.412."""
    if not math.isfinite(value):
        return "–"
    for size, word in ((1e9, " billion"), (1e6, " million")):
        if abs(value) >= size * (1 - 0.5 * 10**-digits):
            return number(value / size, digits) + word
    if value == 0:
        return "0"
    value = float(f"{value:.{digits}g}")
    decimals = min(digits - 1 - math.floor(math.log10(abs(value))), 4)
    return f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}".replace("-", MINUS)


def signed(value: float, digits: int = 3) -> str:
    return f"+{number(value, digits)}" if value > 0 else number(value, digits)


def span(low: float, high: float) -> str:
    """An interval, with enough digits to tell its ends apart."""
    digits = digits_for(low, high)
    lower, upper = number(low, digits), number(high, digits)
    for word in (" billion", " million"):
        if upper.endswith(word):
            lower = lower.removesuffix(word)
    return f"{lower} to {upper}"


def digits_for(low: float, high: float) -> int:
    if not high - low > 0:
        return 3
    return min(max(math.floor(math.log10(max(abs(low), abs(high)) / (high - low))) + 2, 3), 6)


def chart_text(text: object) -> str:
    """Users' text for a trace's name or hover label, where Plotly would read tags and templates."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def slug(text: str) -> str:
    """A part of a file name: lower-case letters, digits and hyphens."""
    plain = (
        unicodedata.normalize("NFKD", text.replace("–", "-").replace("+", " plus")).encode("ascii", "ignore").decode()
    )
    return re.sub(r"[^a-z0-9]+", "-", plain.lower()).strip("-")[:120]


def in_a_row(words: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))
