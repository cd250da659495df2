"""Labels of time: years, dates, months, quarters, and periods that run across calendar years."""

import datetime
import re
from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

from data.lexicon import vocabulary
from data.lexicon.text import Found, per_label, plain, unmarked, words
from data.lexicon.words import MONTHS, Words


class PeriodForm(IntEnum):
    YEAR = 0  # 2020
    DATE = 1  # 30 June 2020
    MONTH = 2  # June 2020
    QUARTER = 3  # 2020 Q2, with its last month
    YEAR_ENDING = 4  # the twelve months to June 2020
    FINANCIAL = 5  # 2020/21, with its first year
    SPAN = 6  # 2025-2029, with its first year


class Period(NamedTuple):
    """What a label does not state is 0. Periods sort by time."""

    year: int
    month: int = 0
    day: int = 0
    form: PeriodForm = PeriodForm.YEAR
    last_year: int = 0  # of a span

    @property
    def years(self) -> range:
        """The years that it stands for: one, unless it is a span."""
        return range(self.year, max(self.year, self.last_year) + 1)

    @property
    def label(self) -> str:
        month = f"{self.year}-{self.month:02}"
        return {
            PeriodForm.DATE: f"{month}-{self.day:02}",
            PeriodForm.MONTH: month,
            PeriodForm.QUARTER: f"{self.year} Q{self.month // 3}",
            PeriodForm.YEAR_ENDING: f"year ending {month}",
            PeriodForm.FINANCIAL: f"{self.year}/{(self.year + 1) % 100:02}",
            PeriodForm.SPAN: f"{self.year}-{self.last_year}",
        }.get(self.form, str(self.year))

    def on(self, month: int, day: int = 0) -> "Period":
        """A plain year, with the month and day that another label gives. Any other period stays as it is."""
        if not self.year or self.form != PeriodForm.YEAR or not month:
            return self
        return Period(self.year, month, day, PeriodForm.DATE if day else PeriodForm.MONTH)


UNDATED = Period(0)
YEAR = r"(?:1[7-9]\d\d|2[01]\d\d)"
PATTERNS = tuple(
    re.compile(rf"(?<!\d){pattern}(?!\d)", re.IGNORECASE)
    for pattern in (
        rf"(?P<year>{YEAR})(?:/{YEAR}|/\d\d|-\d\d(?= )) ?(?:[-–]|to) ?"
        rf"(?P<last>{YEAR})(?P<financial>[-/])(?:{YEAR}|\d\d)",
        rf"(?P<year>{YEAR})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)(?:[ T][\d:.]+Z?)?",
        rf"(?P<day>\d\d?)[-/.] ?(?P<month>\d\d?)[-/.] ?(?P<year>{YEAR})",
        rf"(?P<year>{YEAR}) ?[年년] ?(?P<month>\d\d?) ?[月월](?: ?(?P<day>\d\d?) ?[日일]|末|底)?(?:現在)?",
        rf"(?P<year>{YEAR})[-_ ]?(?:[QKT]|KW|quarter |qtr ?)0?(?P<quarter>[1-4])",
        rf"(?P<year>{YEAR})[年년]? ?第?(?P<quarter>[1-4])(?:/4|Q\b| ?분기|季度|四半期)",
        rf"(?:[QKT]|quarter )(?P<quarter>[1-4])[-_ /]?(?P<year>{YEAR})",
        rf"\b(?P<quarter>[1-4])(?:st|nd|rd|th|er|e|\.|º)? ?"
        rf"(?:q|quart\w+|trim\w*|kvartal|kwartaal) (?:de )?(?P<year>{YEAR})",
        rf"(?P<year>{YEAR})(?:[-_ ]?MM?|[-.]|(?P<slash>/))(?P<month>0[1-9]|1[0-2])",
        rf"^(?P<year>{YEAR})(?P<month>0[1-9]|1[0-2])(?P<day>[0-3]\d)?$",
        rf"(?P<year>{YEAR})(?:JJ00|000000|[.,]0+|e0|(?: ?[-–/~] ?| to )(?P<last>{YEAR})| ?[-–/] ?(?P<short>\d\d))?",
        r"^(?P<year>[12][ ,.]\d{3})$",
    )
)
DAY_AND_MONTH = re.compile(
    r"(?<!\d)(\d\d?)(?:st|nd|rd|th|er|o)?\.? ?(?:de |of )?([^\W\d]+)|([^\W\d]+)\.? (\d\d?)(?!\d)"
)
NUMBERED_DAY = re.compile(r"(?<![\d.])(31\. ?12|0?1\. ?0?1|30\. ?0?6|0?1\. ?0?7)\.(?!\d\d?\b)")
YEAR_ENDING = re.compile(
    r"\b(?:(?:year|(?:12|twelve)[ -]months?)[ _](?:end(?:ing|ed)|to)|rolling(?: year)?|ye)\b", re.I
)
QUARTER = re.compile(
    r"(?:q|quarter|qtr) ?0?([1-4])|([1-4])(?:st|nd|rd|th|er|e|\.)? ?(?:q|quart\w+|trim\w*|kw?v?arta+l)"
)
ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
# The year before each era's first, in Japan and Taiwan.
ERAS = {"大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018, "民國": 1911, "民国": 1911}
YEAR_OF_ERA = re.compile(rf"({'|'.join(ERAS)}) ?(\d{{1,3}}|元) ?年")
ASCII_DIGITS = str.maketrans("０１２３４５６７８９", "0123456789")
OF_PERIODS = Words(vocabulary.TIME, *vocabulary.MONTHS, "fy mid end at on of p r")


@per_label
def find_period(label: str) -> Found[Period] | None:
    text = _in_common_era(unmarked(label))
    match = next(filter(None, (pattern.search(text) for pattern in PATTERNS)), None)
    if match is None or (period := _period(match)) is None:
        return None
    rest = f"{text[: match.start()]} {text[match.end() :]}"
    if period.form == PeriodForm.YEAR:
        period = period.on(*(find_day(rest) or (month_named(rest), 0)))
        if period.day and "mid" not in words(rest):
            rest = re.sub(r"(?<!\d)\d\d?(?![\d+-])", " ", rest, count=1)
    if period.month and YEAR_ENDING.search(rest):
        period, rest = period._replace(form=PeriodForm.YEAR_ENDING), YEAR_ENDING.sub(" ", rest)
    return Found(period, rest.strip())


def years_in(text: str) -> set[int]:
    return set(map(int, re.findall(rf"(?<!\d){YEAR}(?!\d)", _in_common_era(text))))


def _in_common_era(text: str) -> str:
    return text if text.isascii() else YEAR_OF_ERA.sub(_common_year, text.translate(ASCII_DIGITS))


def _common_year(era: re.Match[str]) -> str:
    return f"{ERAS[era[1]] + int(era[2].replace('元', '1'))}年"


def _period(match: re.Match[str]) -> Period | None:
    parts = {name: int(re.sub(r"\D", "", part) or 1) for name, part in match.groupdict().items() if part}
    year, month, day = parts["year"], parts.get("month", 0), parts.get("day", 0)
    if month > 12:
        month, day = day, month
    if month > 12 or day > 31 or not 1700 <= year < 2200:
        return None
    if "quarter" in parts:
        return Period(year, 3 * parts["quarter"], form=PeriodForm.QUARTER)
    last = year + (parts["short"] - year) % 100 if "short" in parts else parts.get("last", year)
    if (last == year + 1 and "financial" not in parts) or ("slash" in parts and month == (year + 1) % 100):
        return Period(year, form=PeriodForm.FINANCIAL)
    return Period(year, form=PeriodForm.SPAN, last_year=last) if last > year else Period(year).on(month, day)


def parse_period(text: str) -> Period | None:
    """The period of a label that says nothing else."""
    found = find_period(text.strip())
    return found.value if found and OF_PERIODS.make_up(found.rest) and not re.search(r"\d", found.rest) else None


def school_years(labels: Sequence[str]) -> list[str]:
    """The labels of a column of school years, with 202122 and 21/22 written as 2021/22."""
    found = [re.fullmatch(r"(19|20)?(\d\d)(?(1)[-/]?|[-/])(\d\d)", label) for label in labels]
    return [
        f"{each[1] or 20}{each[2]}/{each[3]}" if each and (int(each[2]) + 1) % 100 == int(each[3]) else label
        for each, label in zip(found, labels, strict=True)
    ]


def parse_year(text: str) -> int:
    """A period's first year, or -1. Whether a plain number is a likely year is for the caller to say."""
    if re.fullmatch(r"\d{4}|\d\.\d+e\+?0*3", text.strip(), re.IGNORECASE):
        return round(float(text))
    return period.year if (period := parse_period(text)) else -1


def spelt_out(labels: Sequence[str]) -> list[str]:
    """The labels of a column that is known to hold time, without the short forms that could elsewhere be anything."""
    quarters = [re.fullmatch(rf"({YEAR})[-./: ]?([1-4]|I{{1,3}}|IV)", label) for label in labels]
    if len(labels) > 1 and all(quarters):  # 20201, 2020.1, 2020-I
        return [f"{found[1]}Q{ROMAN.get(found[2].lower(), found[2])}" for found in quarters if found]
    months = [re.fullmatch(r"([^\W\d]{3,4})[- ](\d\d)", label) for label in labels]
    if all(found and month_named(found[1]) for found in months):  # Mar-20, as a spreadsheet shows a month
        return [f"{found[1]} {int(found[2]) + (1900 if int(found[2]) > 68 else 2000)}" for found in months if found]
    # A spreadsheet's date shown as a number is its count of days since 1900.
    return [
        str(datetime.date(1899, 12, 30) + datetime.timedelta(int(label)))
        if re.fullmatch(r"[2-6]\d{4}", label)
        else label
        for label in labels
    ]


def settled(periods: Sequence[Period]) -> list[Period]:
    """The periods of one column, with what each alone leaves open.

    2011-12 beside 2012-13 is a financial year, not December. 2020-2025 beside 2025-2030 ends with 2024.
    """
    months = {period for period in periods if period.form == PeriodForm.MONTH}
    are_financial = all(period.month == (period.year + 1) % 100 for period in months) and (
        len(months) > 1 or any(period.form == PeriodForm.FINANCIAL for period in periods)
    )
    starts = {period.year for period in periods if period.form == PeriodForm.SPAN}
    are_chained = any(period.last_year in starts for period in periods)

    def settle(period: Period) -> Period:
        if are_financial and period in months:
            return Period(period.year, form=PeriodForm.FINANCIAL)
        return period._replace(last_year=period.last_year - 1) if are_chained and period.last_year else period

    return list(map(settle, periods))


def parse_part_of_year(label: str, numbered: PeriodForm | None = None) -> tuple[int, PeriodForm] | None:
    """The last month of "Q2" or "June". `numbered` says whether a bare number is a quarter or a month."""
    text = plain(label)
    if quarter := QUARTER.fullmatch(text):
        return 3 * int(quarter[1] or quarter[2]), PeriodForm.QUARTER
    if (month := month_named(label)) and (numbered or len(words(label)) == 1):
        return month, PeriodForm.MONTH
    number = ROMAN.get(text) or int((re.findall(r"\d{1,4}", text) or [0])[0])
    month = number * {PeriodForm.QUARTER: 3, PeriodForm.MONTH: 1}.get(numbered or PeriodForm.YEAR, 0)
    return (month, numbered) if numbered and 1 <= month <= 12 else None


def month_named(text: str) -> int:
    return next((number for number, names in enumerate(MONTHS, 1) if names.within(text)), 0)


def find_day(text: str) -> tuple[int, int] | None:
    """The month and day in "population on 30 June"."""
    folded = plain(text.replace("_", " "))
    for start in re.finditer(r"\b\w", folded):
        match = DAY_AND_MONTH.match(folded, start.start())
        if match and (month := month_named(match[2] or match[3])) and 0 < int(match[1] or match[4]) <= 31:
            return month, int(match[1] or match[4])
    if match := NUMBERED_DAY.search(folded):
        day, month = map(int, match[1].split("."))
        return month, day
    return (6, 30) if {"mid", "midyear"} & set(words(text)) else None
