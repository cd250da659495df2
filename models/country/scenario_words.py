"""A scenario's assumptions in words, for a country and for a forecast."""

from engine.country.courses import VARIANT_GAPS, YEARS_TO_REPLACEMENT
from models.country.scenario import ASSUMPTIONS, Assumption, Scenario

_KINDS = {
    "constant": "held at that year's level",
    "replacement": f"in a straight line to replacement level in {YEARS_TO_REPLACEMENT} years",
    "zero": "zero at every age",
    "factor": "{value:g} times {usual}",
    "change": "{value:+g} years against {usual}",
    "count": "{value:,.0f} a year",
    "target": "in a straight line to {value:g} by {year}, then level",
    "table": "from the planner's table",
}
_MOST_ROWS = 6
_UNITS = {"fertility": "children", "life_expectancy": "years", "migration": "per 1,000 people a year"}


def assumption_lines(scenario: Scenario, since: int, of_un: bool = True) -> list[str]:
    """The changes are to the UN's medium variant, or else to a principal forecast."""
    return [f"{title}: {_course(name, getattr(scenario, name), since, of_un)}." for name, title in ASSUMPTIONS.items()]


def _course(name: str, assumption: Assumption, since: int, of_un: bool) -> str:
    usual, value = "the UN's" if of_un else "the principal forecast's", assumption.value
    if assumption.kind == "un":
        return "as in the UN's medium variant" if of_un else "as in the principal forecast"
    if assumption.sign and name == "fertility" and of_un:
        return f"from {since}, opening year by year, as in the UN's {assumption.kind} variant"
    if assumption.sign:
        (years, gap), side = max(VARIANT_GAPS[name].items()), "above" if assumption.sign > 0 else "below"
        return f"from {since}, opening over {years} years to {gap:g} {_UNITS[name]} {side} {usual}"
    text = _KINDS[assumption.kind].format(value=value, year=assumption.year, usual=usual)
    if name == "migration" and not of_un and assumption.kind == "factor" and value and value > 0 and value != 1:
        text += f"; where that is a loss, {abs(value - 1):.0%} of its size {'above' if value > 1 else 'below'} it"
    if assumption.table and not of_un:
        rows = [f"{level:,.10g} from {year}" for year, level in assumption.table.items()]
        text += f" ({'; '.join(rows if len(rows) <= _MOST_ROWS else [*rows[:2], '…', rows[-1]])})"
    return f"from {since}, {text}"
