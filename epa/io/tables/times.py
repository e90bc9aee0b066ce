"""A column of times: plain numbers in any unit, or dates."""

import re
import warnings
from itertools import compress
from typing import Any

import numpy as np

from epa.arrays import Floats
from epa.errors import InputError
from epa.io.options import TimeReading
from epa.io.tables.headers import words
from epa.io.tables.numbers import decimal_marks, to_float
from epa.io.tables.questions import ask_for_value, samples, title_or_number
from epa.io.tables.table import Table
from epa.model.dataset import Times
from epa.spelling import option

_TITLE = re.compile(
    "(endorse(ment|d)|edge|unix|epoch|creat(ed|ion))?(time|timestamp|date|datetime|year|ts)(utc)?|"
    "(created|endorsed)(at|on)"
)
_NO_TIME = {"", "na", "n/a", "nan", "nat", "null", "none", "-", "?", "\\n"}
_OFFSET = re.compile(r"\d[T ][\d:., ]+[-+]\d")  # as in 2024-01-31T09:30+01:00
_DATE_IN_DIGITS = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")  # 20240131
_DATE_OR_TIME = re.compile(  # how one starts: 2024-01-31, 1/31/24, 9:30, 31 Jan 2024, Wed Jan 31
    r"(?i)\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/.]\d\d?[-/.](\d\d){1,2}(?![\d.-])|\d\d?:\d\d|"
    r"(\w{3,9},? )?(\d\d?[ -]MONTH[ -]\d\d|MONTH \d\d?,? \d\d)".replace(
        "MONTH", r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
    )
)
_SECONDS_PER_DAY = 86_400


def is_date_or_time(text: str) -> bool:
    return bool(_DATE_OR_TIME.match(text))


def time_column(table: Table, reading: TimeReading) -> int | None:
    """Return the column that the user named, or else the only one that is titled as times are."""
    if reading.time_column is not None:
        return None if reading.time_column == "" else table.find(reading.time_column)
    titled = [c for c, title in enumerate(table.header or ()) if _TITLE.fullmatch("".join(words(title)))]
    if len(titled) > 1:
        meanings = {title_or_number(table, column): samples(table, column) for column in titled}
        raise ask_for_value(
            table.source, "several columns hold times", "time_column", {**meanings, "": "ignore times"}
        )
    return titled[0] if titled else None


def read_times(table: Table, column: int, time_format: str | None) -> Times:
    """Return each row's time, or NaN where it has none. A date without a time zone is taken as UTC."""
    cells = table[column]
    filled = [code for code, text in enumerate(cells.values) if text.casefold() not in _NO_TIME]
    texts = [cells.values[code] for code in filled]
    are_numbers = time_format == "number" or (time_format is None and np.isfinite(_numbers(texts[:1])).all())
    if time_format is None and texts and all(map(_DATE_IN_DIGITS.fullmatch, texts)):
        meanings = {"%Y%m%d": "they are dates", "number": "they are plain numbers"}
        raise ask_for_value(
            _place(table, column, texts[0]), "these times may be dates", "time_format", meanings
        )
    moments = _numbers(texts) if are_numbers else _dates(table, column, texts, time_format)
    if not np.isfinite(moments).all():
        text = texts[int(np.argmin(np.isfinite(moments)))]
        wanted = "a number" if are_numbers else f"a date as in {time_format}" if time_format else "a date"
        raise InputError(
            f"{_place(table, column, text)}, which cannot be read as {wanted}; correct it, or say how times "
            f"are written, as in {option('time_format', '%d/%m/%Y %H:%M')}, or give "
            f"{option('time_column', '')} to ignore them"
        )
    by_code = np.full(len(cells.values), np.nan)
    by_code[filled] = moments
    if are_numbers:
        return Times(by_code[cells.codes], "number" if (moments % 1).any() else "whole")
    return Times(by_code[cells.codes], "datetime" if (moments % _SECONDS_PER_DAY).any() else "date")


def _place(table: Table, column: int, text: str) -> str:
    row = int(np.argmax(table[column].where(text.__eq__)))
    return f"{table.place(row)}: column {table.title(column)} is {text[:40]!r}"


def _numbers(texts: list[str]) -> Floats:
    """Return NaN for a text that is no number."""
    try:
        return np.array(texts, float)
    except ValueError:
        marks = decimal_marks(texts)

    def number(text: str) -> float:
        try:
            return np.nan if "/" in text else to_float(text, marks)  # 3/2024 is a month, not a fraction
        except ValueError:
            return np.nan

    return np.fromiter(map(number, texts), float)


def _dates(table: Table, column: int, texts: list[str], time_format: str | None) -> Floats:
    """Return seconds since 1970, or NaN. Ask if the dates could have the day first, or the month."""
    from pandas.tseries.api import guess_datetime_format

    if time_format is not None:
        return _seconds(texts, time_format)
    if re.match(r"\d{4}\D", texts[0]):  # after a year comes the month
        return _iso_seconds([text.removesuffix(" UTC") for text in texts])
    with warnings.catch_warnings(action="ignore"):  # pandas warns when a date contradicts `dayfirst`
        sample = re.sub(r"(?i)\d+(:[\d:]+ ?)[AP]M", r"9\1AM", texts[0])  # pandas knows only 1 to 11 AM
        formats = {guess_datetime_format(sample, dayfirst=first) for first in (True, False)}
    readings = {form: _seconds(texts, form) for form in sorted(filter(None, formats))}
    whole = [form for form, seconds in readings.items() if np.isfinite(seconds).all()]
    if len(whole) == 2 and len(differing := np.flatnonzero(readings[whole[0]] != readings[whole[1]])):
        meanings = {form: f"it is {np.datetime64(int(readings[form][differing[0]]), 's')}" for form in whole}
        place = _place(table, column, texts[differing[0]])
        raise ask_for_value(place, "the day or the month may come first", "time_format", meanings)
    unread = np.full(len(texts), np.nan)
    return min(readings.values(), key=lambda seconds: int(np.isnan(seconds).sum()), default=unread)


def _iso_seconds(texts: list[str]) -> Floats:
    """Read those with an offset apart, or pandas 2 would give a time without one that of the time before."""
    has_offset = np.array([bool(_OFFSET.search(text)) for text in texts])
    seconds = np.empty(len(texts))
    for chosen in has_offset, ~has_offset:
        seconds[chosen] = _seconds(list(compress(texts, chosen)), "ISO8601")
    return seconds


def _seconds(texts: list[str], time_format: str) -> Floats:
    import pandas as pd

    try:
        moments: Any = pd.to_datetime(texts, format=time_format, utc=True, errors="coerce")
    except (ValueError, re.error) as error:
        raise InputError(
            f"{option('time_format', time_format)} is not usable ({error}); give one such as %d/%m/%Y"
        ) from None
    return np.asarray((moments - pd.Timestamp(0, unit="s", tz="UTC")).total_seconds(), float)
