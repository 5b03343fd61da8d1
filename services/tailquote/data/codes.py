"""Numbers such as -999 that stand for a missing value, told from readings by how far out they lie.

The file reader, calibration and settlement all judge a code by `judge`.
"""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tailquote.data.columns import (
    Cells,
    Table,
    find_column,
    label_key,
    reading_doubts,
    row_count,
    times_of,
)
from tailquote.data.currencies import said_of, signs_of
from tailquote.errors import Notice, listing
from tailquote.records import Floats

Range = tuple[float, float]
"""The least and the greatest value."""

_NINES = {
    float("9" * whole + "." + "9" * decimals) for whole in range(2, 11) for decimals in range(4)
} | {9.99, 8888.0}
# The ends of 16-bit and 32-bit integers, and the fill values of climate models and of netCDF.
_FILL_VALUES = {32767.0, 65535.0, 2147483647.0, 1e20, 1e30, 1e36, 9.96921e36, 9.969209968386869e36}
_ONLY_NEGATIVE = {1, 9, 9.9, 9.99, 777, 888, 998, 999.25, 6999, 7777, 9990, 9998, 32768, 2**31}
CODES = frozenset(
    _NINES | _FILL_VALUES | {-float(size) for size in _NINES | _FILL_VALUES | _ONLY_NEGATIVE}
)

_MONEY = re.compile(
    r"(?i)loss|paid|pay(?:ment|out)|incurred|amount|cost|claim|damage|reserve|premium|indemnity"
    r"|insured|schaden|betrag|montant|sinistre|importe|skade"
)
_NEVER_NEGATIVE = re.compile(r"(?i)rain|pr[e]?cip|prcp|snow|(?<![a-z])ppt|speed|gust|flow|yield")
_DEPARTURE = re.compile(r"(?i)anom|diff|dev|change|delta|index|cash|(?<![a-z])z(?![a-z])")
_LONGITUDE = re.compile(r"(?i)(?<![a-z])(?:[se]?lon|lng|long|longitude)(?![a-z])")

# How far above the other values a positive code must lie, as a multiple of their spread.
_FAR = 4
_FAR_IN_A_HEAVY_TAIL = 20
_FAR_IF_SPELT_AS_A_CODE = 1.5
# Where other values are negative too, a code is this multiple of the least of them.
_FAR_BELOW, _BELOW = 2, 1.25
# However narrow the spread, a value is near the others until it is this multiple of the greatest.
_LEAST_RATIO = 1.5
_LEAST_RATIO_OF_LOSSES = 3
_NOTICEABLE_GAP = 0.1


class Verdict(Enum):
    REAL = auto()
    DOUBTFUL = auto()
    CODE = auto()


def names_money(name: str) -> bool:
    """Whether a column's name says that it holds amounts of money."""
    return bool(_MONEY.search(name))


def judge(value: float, others: Range | None, *, column: str = "", repeats: int = 1) -> Verdict:
    """Whether `value`, met `repeats` times beside values in the range `others`, is a code.

    >>> judge(-999, (268, 509)).name, judge(9999, (950, 12_500), column="loss").name
    ('CODE', 'REAL')
    """
    if value not in CODES or (abs(value) <= 360 and _LONGITUDE.search(column)):
        return Verdict.REAL
    if others is None:
        if value <= -99 or value >= 1e20:
            return Verdict.CODE
        return Verdict.DOUBTFUL if value > 999 and not names_money(column) else Verdict.REAL
    if -99 < value < 10:
        return _judge_small(value, *others, column=column, repeats=repeats)
    if value < 0:
        return _judge_below(value, others[0])
    return _judge_above(value, *others, money=names_money(column), repeats=repeats)


def _judge_small(
    value: float, least: float, greatest: float, *, column: str, repeats: int
) -> Verdict:
    """-9.9 is also a winter's day, -1 a score and 9.99 a price. Their column must rule that out."""
    if least < 0:
        # An index of anomalies lies within a few units of zero, and writes ±9.99 for no value.
        is_apart = max(least - value, value - greatest) > greatest - least
        if not is_apart or value == -1 or greatest <= 0:
            return Verdict.REAL
        is_spelt_as_a_code = abs(value) == 9.99 or (value == -9.9 and repeats > 1)
        return Verdict.CODE if is_spelt_as_a_code else Verdict.DOUBTFUL
    if value > 0:
        return Verdict.REAL
    if _NEVER_NEGATIVE.search(column) and not _DEPARTURE.search(column):
        # Some services write -1 for a trace.
        return Verdict.DOUBTFUL if value == -1 else Verdict.CODE
    return Verdict.DOUBTFUL if value != -1 and -value > greatest else Verdict.REAL


def _judge_below(value: float, least: float) -> Verdict:
    if value <= _FAR_BELOW * least:
        return Verdict.CODE
    return Verdict.DOUBTFUL if value <= _BELOW * least else Verdict.REAL


def _judge_above(
    value: float, least: float, greatest: float, *, money: bool, repeats: int
) -> Verdict:
    gap, spread = value - greatest, (greatest - least) or abs(greatest)
    # Few readings are 999.9 to the digit, so it need not lie as far out.
    is_unlikely = not money and value > 999 and not float(value).is_integer()
    if value < (_LEAST_RATIO_OF_LOSSES if money and repeats == 1 else _LEAST_RATIO) * greatest:
        stands_out = is_unlikely and repeats > 1 and gap > _NOTICEABLE_GAP * spread
        return Verdict.DOUBTFUL if stands_out else Verdict.REAL
    if is_unlikely:
        return Verdict.CODE
    if gap <= spread:
        return Verdict.REAL
    if money or value == 99:
        # The largest loss is often several times the next, and 99 is an ordinary count.
        far = _FAR_IN_A_HEAVY_TAIL if repeats == 1 else _FAR
        return Verdict.CODE if 0 < far * greatest < gap else Verdict.DOUBTFUL
    spelt_as_a_code = repeats > 1 or not float(value).is_integer()
    far_enough = gap > spread * (_FAR_IF_SPELT_AS_A_CODE if spelt_as_a_code else _FAR)
    return Verdict.CODE if far_enough else Verdict.DOUBTFUL


@dataclass(frozen=True)
class Codes:
    """What one column holds that may stand for a missing value, each with its count of rows."""

    column: str
    certain: Mapping[float, int]
    doubtful: Mapping[float, int]

    def notices(self) -> list[Notice]:
        found = []
        if self.certain:
            message = (
                f"In column {self.column!r}, {_counted(self.certain)} stands far apart from the "
                "other values, and was read as a code for a missing value. If it is real, upload "
                "the file with the option `missing` empty, or in Python use `as_written(table)`."
            )
            found.append(Notice(code="missing_value_code", message=message))
        if self.doubtful:
            message = (
                f"In column {self.column!r}, {_counted(self.doubtful)} was kept as a value, but "
                "may be a code for a missing one. Upload the file with the option `missing`, "
                "naming it if it is a code and empty if it is not."
            )
            found.append(Notice(code="possible_missing_value_code", message=message))
        return found


def _counted(codes: Mapping[float, int]) -> str:
    return listing(
        [f"{code:.14g} ({n:,} {'row' if n == 1 else 'rows'})" for code, n in codes.items()]
    )


def find_codes(values: Floats, column: str, calibrated: Range | None = None) -> Codes:
    """The codes in a vector, judged against a calibration's range or else its own other values."""
    others = calibrated or _range_without_codes(values)
    # A value inside that range is real, and most values are.
    outside = (values < others[0]) | (values > others[1]) if others else ~np.isnan(values)
    suspects = values[outside]
    suspects = suspects[np.isin(suspects, list(CODES))]
    counts = dict(zip(*np.unique(suspects, return_counts=True), strict=True))
    found: dict[Verdict, dict[float, int]] = {verdict: {} for verdict in Verdict}
    for value in sorted(map(float, counts), key=abs):
        repeats = int(counts[value])
        verdict = judge(value, others, column=column, repeats=repeats)
        found[verdict][value] = repeats
        if verdict is Verdict.REAL and calibrated is None:
            least, greatest = others or (value, value)
            others = min(least, value), max(greatest, value)
    return Codes(column, found[Verdict.CODE], found[Verdict.DOUBTFUL])


def _range_without_codes(values: Floats) -> Range | None:
    """The least and the greatest value that is spelt like no code; None if there is none."""
    least = float(np.fmin.reduce(values, initial=np.inf))
    while least in CODES:
        least = float(values.min(where=values > least, initial=np.inf))
    greatest = float(np.fmax.reduce(values, initial=-np.inf))
    while greatest in CODES:
        greatest = float(values.max(where=values < greatest, initial=-np.inf))
    return (least, greatest) if least <= greatest else None


def without_codes(
    data: Table, names: Iterable[str], ranges: Mapping[str, Range] | None = None
) -> Table:
    """The table with the codes in the named columns missing, and warnings among its doubts.

    To calibrate, give no `ranges`. To settle, give the calibration's, by column; a column without
    one is judged by its own values. A table with nothing to report is returned as it is.

    >>> without_codes({"rain": [412, -999, 290]}, ["rain"])["rain"]
    array([412.,  nan, 290.])
    """
    # A table read from a file says whether its codes were "stated" by its user or "guessed".
    settled = getattr(data, "missing_codes", None)
    if settled == "stated":
        return data
    rows = np.arange(1, row_count(data) + 1)
    ranges = ranges or {}
    by_key = {label_key(name): known for name, known in ranges.items()}
    columns, notices = {}, {}
    for name in dict.fromkeys(names):
        calibrated = ranges.get(name) or by_key.get(label_key(name))
        if find_column(data, name) is None or (settled == "guessed" and calibrated is None):
            continue
        cells = Cells.of(data, name, name, rows)
        numbers = cells.numbers_or_nan()
        codes = find_codes(numbers, cells.column, calibrated)
        if codes.certain:
            blank: Any = None if cells.strays().any() else np.nan
            kept = cells.values if blank is None else numbers
            columns[cells.column] = np.where(np.isin(numbers, list(codes.certain)), blank, kept)
        if found := codes.notices():
            notices[cells.column] = found
    return _Amended(data, columns, notices, settled) if notices else data


def as_written(data: Table) -> Table:
    """The table, marked so that none of its numbers is taken for a code."""
    return _Amended(data, {}, {}, "stated")


def with_column(data: Table, name: str, values: NDArray[Any]) -> Table:
    """The table with one more column, and all that it knows of its own."""
    return _Amended(data, {name: values}, {}, getattr(data, "missing_codes", None))


@dataclass(frozen=True, eq=False)
class _Amended(Mapping[str, ArrayLike]):
    table: Table
    columns: Mapping[str, NDArray[Any]]
    notices: Mapping[str, list[Notice]]
    missing_codes: str | None

    @property
    def row_count(self) -> int:
        return row_count(self.table)

    def doubts(self, name: str) -> list[Notice]:
        return [*reading_doubts(self.table, [name]), *self.notices.get(name, ())]

    def times(self, name: str) -> NDArray[np.datetime64] | None:
        return times_of(self.table, name) if find_column(self.table, name) else None

    def currencies(self, name: str) -> NDArray[Any] | None:
        return signs_of(self.table, name)

    def said_of(self, name: str) -> tuple[str | None, str]:
        return said_of(self.table, name)

    @property
    def currency_columns(self) -> list[str]:
        return getattr(self.table, "currency_columns", [])

    def __getitem__(self, name: str) -> ArrayLike:
        return self.columns[name] if name in self.columns else self.table[name]

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self.table, *self.columns]))

    def __len__(self) -> int:
        return len(list(iter(self)))
