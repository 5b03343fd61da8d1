"""Finds the columns that plainly hold a table's dates, event ids and samples.

The checks use these where a spec does not name them, and never change a price by them.
"""

import re
from collections.abc import Iterator

import numpy as np

from tailquote.data.columns import Cells, Table
from tailquote.data.dating import Dating, read_dating
from tailquote.data.grouping import label_codes
from tailquote.errors import InputError
from tailquote.records import Ints

# Each pattern is matched against a name in lower case, with its words joined by one space.
_OF_THE_EVENT = re.compile(r"\b(loss|event|accident|occur\w*|incident|begin|landfall|dol)\b")
_DATE_WORD = re.compile(r"date|datum|fecha|\b(time|day|landfall|dol|occurred|when)\b")
_YEAR = re.compile(
    r"((accident|loss|event|policy|underwriting|uw|treaty|calendar|crop|fiscal|water|season) ?)?"
    r"(year|yr|season|jahr|année|annee|año|ano|ay|uwy)( of loss)?"
)
_PERIOD = re.compile(r"period( (no|id|number))?|(sim|simulation|simulated|trial) (year|id)")
_VALUATION = re.compile(r"valu(ation|ed)|evaluat|\bas (of|at)\b|\basof|snapshot|\bdev(elopment)?\b")
_OF_SOMETHING_ELSE = re.compile(
    r"report|notif|receiv|paid|payment|clos|settle|birth|built|construct|incept|expir|effective"
    r"|updat|creat|modif|process|export|\bend\b"
)
_ID = re.compile(
    r"(event|claim|storm|occurrence|loss|cat|incident|quake|fire) ?"
    r"(id|no|nr|num|number|ref|reference|key)|sid|ucr|(our|your) ref(erence)?|file (no|number|ref)"
)
_PERHAPS_ID = re.compile(r"id|event|storm|claim")
_DRAW = re.compile(r"sample ?id|sidx")
_SAMPLE = re.compile(
    rf"{_DRAW.pattern}|sample ?type|quantile|persp ?code|(\w+ )?perspective( code)?"
)
_PERIOD_WEIGHT = re.compile(r"(period|year|trial) ?(weight|probability)")
# Each column that is looked at must be read from storage.
_MOST_UNNAMED_COLUMNS = 30
_FEWEST_KNOWN = 0.8


def find_dating(data: Table, rows: Ints) -> Dating | None:
    """The dates, years or periods of `rows`, from the likeliest column that holds any."""
    for column, may_be_periods in _date_candidates(data):
        try:
            dating = read_dating(data, column, rows)
        except InputError:
            continue
        known = np.mean(~np.isnan(dating.years)) >= _FEWEST_KNOWN
        if known and (dating.clock == "calendar" or may_be_periods):
            return dating
    return None


def _date_candidates(data: Table) -> Iterator[tuple[str, bool]]:
    """Columns from the likeliest down, each with whether small numbers in it would be periods."""
    names = {
        column: name
        for column, name in _names(data).items()
        if not _VALUATION.search(name) and not _OF_SOMETHING_ELSE.search(name)
    }
    # A model's table numbers its periods, and may give each event a made-up date as well.
    if find_id(data):
        yield from ((column, True) for column, name in names.items() if _PERIOD.fullmatch(name))
    named = [column for column, name in names.items() if _DATE_WORD.search(name)]
    named.sort(key=lambda column: not _OF_THE_EVENT.search(names[column]))
    yield from ((column, False) for column in named if not _holds(data, column, "fiu"))
    for column, name in names.items():
        if _YEAR.fullmatch(name) or _PERIOD.fullmatch(name) or name == "date":
            yield column, name != "date"
    others = list(names)[:_MOST_UNNAMED_COLUMNS]
    yield from ((column, False) for column in others if _holds(data, column, "M"))


def find_id(data: Table) -> str | None:
    """The column that names each row's event or claim."""
    names = _names(data)
    sure = (column for column, name in names.items() if _ID.fullmatch(name))
    # A column called `event` may hold kinds, such as Hail, and an id has digits.
    perhaps = (
        column
        for column, name in names.items()
        if _PERHAPS_ID.fullmatch(name) and _has_digits(data, column)
    )
    readable = (column for group in (sure, perhaps) for column in group)
    return next((column for column in readable if _holds(data, column, "fiuOUT")), None)


def find_samples(data: Table, rows: Ints) -> list[str]:
    """The columns by which a model's table tells several estimates of one event apart."""
    names = _names(data)
    found = [
        column
        for column, name in names.items()
        if _SAMPLE.fullmatch(name) and _holds(data, column, "fiuOUT")
    ]
    found += [c for c, name in names.items() if name == "type" and _is_oasis_type(data, c, rows)]
    return found


def holds_draws(column: str) -> bool:
    """Whether one of `find_samples` tells equally likely draws apart, and not kinds of figure."""
    return bool(_DRAW.fullmatch(_words(column)))


def find_period_weights(data: Table) -> str | None:
    """The column that says how likely each of a model's periods is."""
    names = _names(data).items()
    return next(
        (c for c, name in names if _PERIOD_WEIGHT.fullmatch(name) and _holds(data, c, "fiu")), None
    )


def find_valuation(data: Table) -> str | None:
    """The column that says as of when each row's amount was known."""
    names = _names(data).items()
    return next((c for c, name in names if _VALUATION.search(name) and _is_time(data, c)), None)


def _is_time(data: Table, column: str) -> bool:
    # A building's valuation is an amount, and says nothing of when a claim was looked at.
    name = _names(data)[column]
    return _holds(data, column, "M") or bool(re.search("date|year|month|lag|as ?(of|at)", name))


def _is_oasis_type(data: Table, column: str, rows: Ints) -> bool:
    """Oasis gives each event a row of `type` 1 and one of 2. A loss run's `type` is a peril."""
    if not _holds(data, column, "fiu"):
        return False
    types = Cells.of(data, column, "where", rows).numbers()
    periods = (name for name, words in _names(data).items() if _PERIOD.fullmatch(words))
    key = find_id(data) or next(periods, None)
    if key is None or not np.isin(types, (1, 2)).all():
        return False
    codes = label_codes(data, key, "where", rows)
    return bool(np.isin(codes[types == 1], codes[types == 2]).sum() > np.sum(types == 1) / 2)


def _names(data: Table) -> dict[str, str]:
    return {column: _words(column) for column in data if isinstance(column, str)}


def _words(column: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column.replace("#", " no"))
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def _holds(data: Table, column: str, kinds: str) -> bool:
    """Whether the column can be read, and is of one of these NumPy kinds."""
    try:
        cells = Cells.of(data, column, "where", np.arange(1, 2))
    except InputError:
        return False
    kind = "f" if cells.holds_numbers else cells.values.dtype.kind
    return kind in kinds


def _has_digits(data: Table, column: str) -> bool:
    if not _holds(data, column, "fiuOUT"):
        return False
    first = Cells.of(data, column, "where", np.arange(1, 2)).labels()[0]
    return bool(first and re.search(r"\d", first) and "." not in first)
