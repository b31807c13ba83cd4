"""Dates and times of day in their usual spellings. The order of day and month is never guessed."""

import datetime
import operator
import re
from math import nan

import numpy as np
import pandas as pd

from calibra.arrays import Floats
from calibra.tables.account import Account, quote
from calibra.tables.grid import Cells
from calibra.tables.source import TableSource

DAY = 86_400  # s
YEARS = range(1700, 2301)

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = 25_569  # the serial number of 1970-01-01
_EXCEL_SERIALS = (10_000, 80_000)  # 1927 to 2119; a smaller number is more likely a year or a count

_MONTH_NAMES = (
    "jan", "feb fév", "mar mär mrz", "apr avr", "may mai maj mei", "jun juin",
    "jul juil", "aug aoû", "sep", "oct okt", "nov", "dec des dez déc",
)  # fmt: skip
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, start=1) for name in names.split()}

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?", re.ASCII)
_TYPED = re.compile(r"\d{4}-\d\d-\d\dT.*")
_CLOCK = re.compile(
    r"(?:^|(?<=\d)[T_]|,?\s+(?:kl\.?\s*)?)(\d\d?)[:.](\d\d)(?:[:.](\d\d)(?:[.,]\d+)?)?\s*(?:([ap])\.?m\.?)?"
    r"\s*(Z|UTC|GMT)?(?:([-+]\d\d):?(\d\d)?)?$",
    re.ASCII | re.IGNORECASE,
)
_YEAR_FIRST = re.compile(r"(\d{4})([-/. ])(\d\d?)\2(\d\d?)\.?", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:[T ]?(\d\d)(\d\d)?(\d\d)?)?", re.ASCII)
_ORDINAL = re.compile(r"(\d{4})-?([0-3]\d\d)", re.ASCII)
_UNIX = re.compile(r"(?:\d{9,10}|\d{13})(?:\.\d+)?", re.ASCII)
_SINCE = re.compile(r"(day|hour|minute|second)s?[ _]since[ _](\d{4})-(\d\d?)-(\d\d?)", re.IGNORECASE)
_SECONDS = {"day": DAY, "hour": 3600, "minute": 60, "second": 1}
_SAMPLED = 200
_SERIAL = re.compile(r"\d{5}(?:[.,]\d+)?", re.ASCII)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.IGNORECASE)
_WORDED = tuple(
    re.compile(
        pattern.format(d=r"(?P<d>[0-9]{1,2})(?:st|nd|rd|th)?", m=r"(?P<m>[^\W\d_]{3,9})", s=r"[-/., ]")
    )
    for pattern in (
        "{d}{s}*{m}{s}*(?P<y>[0-9]{{4}}|[0-9]{{2}})",
        "{m}{s}*{d}{s}+(?P<y>[0-9]{{4}}|[0-9]{{2}})",
        "(?P<y>[0-9]{{4}}){s}*{m}{s}*{d}",
    )
)


def is_date(text: str) -> bool:
    """Whether the text is spelled like a date. Bare numbers are not."""
    day = _split(text)[0]
    return bool(_YEAR_FIRST.fullmatch(day) or _YEAR_LAST.fullmatch(day) or _worded(day))


def read_dates(cells: Cells, heading: str, keys: TableSource, account: Account) -> Floats:
    """Seconds since 1970 on the file's own clock; NaN where there is no date within YEARS."""
    moments, rest = np.full(len(cells.texts), nan), np.empty(0, np.intp)
    if (counted := _counted(cells, heading, keys, account)) is not None:
        moments = counted
    elif keys.date_format:
        moments = _by_format(pd.Index(cells.texts), keys.date_format, account)
        rest = np.flatnonzero([bool(_TYPED.match(text)) for text in cells.texts] & np.isnan(moments))
    else:
        iso = np.fromiter(map(bool, map(_ISO.fullmatch, cells.texts)), bool)
        moments[iso] = _by_format(pd.Index(cells.texts[iso]), "ISO8601", account)
        rest = np.flatnonzero(np.isnan(moments))
    if len(rest):
        days, clocks, offsets = zip(*map(_split, cells.texts[rest]), strict=True)
        day_first = _day_first(dict(zip(days, cells.texts[rest], strict=True)), cells, heading, keys, account)
        if any(map(_SERIAL.fullmatch, days[:_SAMPLED])):
            account.notes.append(
                "numbers are read as Excel's dates; for days since another date, set `date_origin`"
            )
        midnight = {day: _day_seconds(day, day_first) for day in set(days)}
        moments[rest] = np.array([midnight[day] for day in days]) + clocks - _summer_time(offsets, account)
    outside = (moments < day_start(YEARS[0], 1, 1)) | (moments >= day_start(YEARS[-1], 12, 31) + DAY)
    return np.where(outside, nan, moments)[cells.codes]


def _counted(cells: Cells, heading: str, keys: TableSource, account: Account) -> Floats | None:
    """For each text, if the column holds Unix times or days since an origin."""
    since = _SINCE.search(heading)
    filled = [text for text in cells.texts[:_SAMPLED] if text[:1].isdigit()]
    # 2020060111 is an hour of 2020, but few Unix times spell a date that late.
    compact = sum(_day_seconds(text, True) > day_start(1900, 1, 1) for text in filled if text.isdigit())
    is_unix = (
        not keys.date_format
        and bool(filled)
        and all(map(_UNIX.fullmatch, filled))
        and compact < 0.9 * len(filled)
    )
    if not (since or keys.date_origin or is_unix or keys.date_format == "%s"):
        return None
    numbers = pd.to_numeric(pd.Series(cells.texts).str.replace(",", "."), errors="coerce").to_numpy(
        np.float64
    )
    if origin := keys.date_origin:
        return np.asarray(day_start(origin.year, origin.month, origin.day) + numbers * DAY).round()
    if since:
        return np.asarray(
            day_start(*map(int, since.groups()[1:])) + numbers * _SECONDS[since[1].lower()]
        ).round()
    account.notes.append(
        "times are Unix times, which are in UTC; `utc_offset` shifts them to the lake's time"
    )
    return np.where(numbers > 1e11, numbers // 1000, numbers)


def read_clock(text: str) -> float:
    """Seconds after midnight of 10:30, 10.30, 1030, the hour 10 or a spreadsheet's 0.4375; else NaN."""
    if re.fullmatch(r"0[.,]\d+", text, re.ASCII):
        return round(float(text.replace(",", ".")) * DAY)
    if re.fullmatch(r"\d{1,4}", text, re.ASCII):
        text = f"{text}:00" if len(text) <= 2 else f"{text[:-2]}:{text[-2:]}"
    clock = _CLOCK.search(text)
    return _clock_seconds(*clock.groups()[:4]) if clock else nan


def day_start(year: float, month: float, day: float) -> float:
    """Seconds from 1970 to the start of the day; NaN if there is no such day within YEARS."""
    try:
        date = datetime.date(int(year), int(month), int(day))
    except (ValueError, OverflowError):
        return nan
    return (date.toordinal() - _EPOCH) * DAY if year in YEARS and month == date.month else nan


def day_of_year(year: float, day: float) -> float:
    """Seconds from 1970, where 1 January is day 1. A fraction is the time of day."""
    moment = day_start(year, 1, 1) + round((day - 1.0) * DAY)
    return moment if day >= 1.0 and moment < day_start(year, 12, 31) + DAY else nan


def _by_format(texts: pd.Index, date_format: str, account: Account) -> Floats:
    try:
        if date_format != "ISO8601" and "%" not in date_format:
            raise ValueError("it has no % codes")
        if "%" in date_format and not re.search("%[YyGcx]", date_format):
            raise ValueError("it has no year")
        parsed = pd.to_datetime(texts, format=date_format, errors="coerce").tz_localize(None)
    except (ValueError, re.error) as error:
        raise account.error(
            f'date_format {quote(date_format)} cannot be used: {error}. Write it like "%d/%m/%Y %H:%M".'
        ) from error
    return np.where(parsed.isna(), nan, parsed.to_numpy().astype("datetime64[s]").astype(np.int64))


def _split(text: str) -> tuple[str, float, float]:
    """The day's text, the seconds after midnight, and the offset from UTC in seconds (NaN if none)."""
    text = _WEEKDAY.sub("", text) if len(text) < 60 else ""
    clock = _CLOCK.search(text, 5)
    if not clock:
        return text, 0.0, nan
    zone, hours, minutes = clock.groups()[4:]
    offset = int(hours) * 3600 + int(hours[0] + (minutes or "0")) * 60 if hours else 0.0 if zone else nan
    return text[: clock.start()], _clock_seconds(*clock.groups()[:4]), offset


def _clock_seconds(
    hours: str | None, minutes: str | None, seconds: str | None, half: str | None = None
) -> float:
    hour, minute, second = int(hours or 0), int(minutes or 0), int(seconds or 0)
    if half and hour <= 12:
        hour = hour % 12 + (12 if half.lower() == "p" else 0)
    total = hour * 3600 + minute * 60 + second
    return total if minute < 60 and second < 60 and total <= DAY else nan


def _summer_time(offsets: tuple[float, ...], account: Account) -> Floats:
    """The seconds by which each clock is ahead of the file's standard time, its smallest offset."""
    stated = np.array(offsets)
    if np.isnan(stated).all():
        return np.zeros(len(stated))
    standard = np.nanmin(stated)
    account.notes.append(
        f"times are marked UTC{standard / 3600:+g}, which is taken as the lake's standard time"
    )
    return np.asarray(np.nan_to_num(stated - standard))


def _day_seconds(day: str, day_first: bool) -> float:
    if found := _YEAR_FIRST.fullmatch(day):
        return day_start(int(found[1]), int(found[3]), int(found[4]))
    if found := _YEAR_LAST.fullmatch(day):
        first, second = int(found[1]), int(found[3])
        return day_start(_year(found[4]), *((second, first) if day_first else (first, second)))
    if found := _ORDINAL.fullmatch(day):
        return day_of_year(int(found[1]), int(found[2]))
    if found := _COMPACT.fullmatch(day):
        return day_start(*map(int, found.groups()[:3])) + _clock_seconds(*found.groups()[3:])
    if (
        _SERIAL.fullmatch(day)
        and _EXCEL_SERIALS[0] <= (serial := float(day.replace(",", "."))) < _EXCEL_SERIALS[1]
    ):
        return round((serial - _EXCEL_EPOCH) * DAY)
    return day_start(*worded) if (worded := _worded(day)) else nan


def _worded(day: str) -> tuple[int, int, int] | None:
    """Year, month and day of a date that names its month."""
    for pattern in _WORDED:
        if found := pattern.fullmatch(day.lower()):
            month = _MONTHS.get(found["m"][:4]) or _MONTHS.get(found["m"][:3])
            return (_year(found["y"]), month, int(found["d"])) if month else None
    return None


def _year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (1900 if year >= 50 else 2000)


def _day_first(days: dict[str, str], cells: Cells, heading: str, keys: TableSource, account: Account) -> bool:
    """Whether 03/04/2010 is in April. `days` maps each day's text to a cell that has it."""
    found = [match for day in days if (match := _YEAR_LAST.fullmatch(day))]
    if not found:
        return True
    if any(len(match[4]) == 2 for match in found):
        account.notes.append("two-digit years are read as 1950 to 2049")
    if keys.day_first is not None:
        return keys.day_first
    if spelled := re.search(r"(dd?)\W?mm?\W?yy|mm?\W?dd?\W?yy", heading.lower()):
        return bool(spelled[1])

    def refuse(problem: str, *examples: re.Match[str]) -> Exception:
        lines = [cells.first_line(days[example[0]])[0] for example in examples]
        return account.error(problem, lines, {"day_first": True})

    if all(len(m[1]) == len(m[4]) == 2 and 0 < int(m[4]) <= 31 and int(m[3]) <= 12 for m in found):
        # Read the wrong way round, days become years.
        ends, mark, first = ([int(m[end]) for m in found] for end in (1, 4)), found[0][2], days[found[0][0]]
        if mark == "-" or operator.lt(*(len(set(end)) for end in ends)):
            spelling = mark.join(["%y", "%m", "%d"]) + " %H:%M:%S"[: 3 * first.count(":") + 3] * (
                ":" in first
            )
            raise refuse(
                f"{quote(found[0][0])} may begin or end with its year. "
                f'Say which with date_format = "{spelling}", or with day_first = true.',
                found[0],
            )
    by_day = next((match for match in found if int(match[3]) <= 12 < int(match[1]) <= 31), None)
    by_month = next((match for match in found if int(match[1]) <= 12 < int(match[3]) <= 31), None)
    if by_day and by_month:
        raise refuse(
            f"{quote(by_day[0])} has the day first, but {quote(by_month[0])} the month. Correct the file, "
            "or set day_first = true or false to leave out the dates that do not fit.",
            by_day,
            by_month,
        )
    doubtful = next((match for match in found if match[2] != "." and int(match[1]) != int(match[3])), None)
    if doubtful and not (by_day or by_month):
        raise refuse(
            f"{quote(doubtful[0])} may have the day or the month first, and no other date tells which. "
            "Say so with day_first = true or day_first = false.",
            doubtful,
        )
    account.notes.append(
        f"dates such as {found[0][0]} are read with the {'month' if by_month else 'day'} first"
    )
    if doubtful and any(_TYPED.match(text) for text in cells.texts):
        account.warnings.append(
            "some dates are text and some are not; check that a spreadsheet has not swapped day and month"
        )
    return not by_month
