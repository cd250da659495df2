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


def percent_change(share: float, decimals: int = 0) -> str:
    """A change too small to show has no sign."""
    shown = round(100 * share, decimals)
    return f"{shown:+.{decimals}f}%".replace("-", MINUS) if shown else f"{0:.{decimals}f}%"


def span(low: float, high: float) -> str:
    """An interval in the digits that it supports. One too thin for those is given as a share of the value."""
    digits = digits_for(low, high)
    lower, upper = number(low, digits), number(high, digits)
    if lower == upper and low != high:
        return f"within {number(100 * (high - low) / abs(high + low), 1)}%".replace("within 0.0000%", "the same")
    for word in (" billion", " million"):
        if upper.endswith(word):
            lower = lower.removesuffix(word)
    return f"{lower} to {upper}"


def digits_for(low: float, high: float) -> int:
    """Two or three: enough for the interval to span a few units of the last."""
    if not high - low > 0 or not math.isfinite(high - low):
        return 3
    size, unit = (math.floor(math.log10(value)) for value in (max(abs(low), abs(high)), (high - low) / 3))
    return min(max(size - unit + 1, 2), 3)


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
