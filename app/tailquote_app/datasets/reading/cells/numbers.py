"""Numbers written as text, read under both decimal marks so that a column can choose."""

import re
from dataclasses import dataclass

import polars as pl

from tailquote_app.datasets.reading.records import DecimalMark
from tailquote_app.datasets.reading.vocabulary import CURRENCY, POWERS_OF_TEN, SCALE

# Each pattern serves both `re` and polars.
_GAP = "[ \u00a0\u202f\u2009]"
_GROUP = "[ \u00a0\u202f\u2009'’]"
_SIGN = "[-+−–(]"
_AMOUNT = (
    rf"^(?P<sign>{_SIGN})?{_GAP}*(?P<prefix>{CURRENCY})?{_GAP}*(?P<inner_sign>{_SIGN})?{_GAP}*"
    rf"(?P<digits>[.,]?[0-9](?:[0-9.,]|{_GROUP}[0-9])*)(?:[eE](?P<exponent>[-+]?[0-9]{{1,3}}))?"
    rf"{_GAP}*(?P<scale>{SCALE})?(?P<inner_end>\))?{_GAP}*(?P<suffix>{CURRENCY})?(?P<end>[-)])?$"
)
_SPACED = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:{_GROUP}[0-9]{{3}})+"
_LAKHS = r"[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}"
_DIGITS = {
    ".": rf"^(?:{_SPACED}|[1-9][0-9]{{0,2}}(?:,[0-9]{{3}})+|{_LAKHS})?(?:\.[0-9]*)?$",
    ",": rf"^(?:{_SPACED}|[1-9][0-9]{{0,2}}(?:\.[0-9]{{3}})+)?(?:,[0-9]+)?$",
}
# The accounting format writes zero as "$ -", and "1.200,-" is a whole amount.
_ACCOUNTING_ZERO = rf"^({CURRENCY}){_GAP}*-$|^-{_GAP}*({CURRENCY})$"
_NO_CENTS = rf"([0-9][.,])[-–]{{1,2}}({_GAP}*{CURRENCY})?$"

_amount = re.compile(_AMOUNT).match
_digits = re.compile("|".join(_DIGITS.values())).match
_dashed = re.compile(f"{_ACCOUNTING_ZERO}|{_NO_CENTS}").search
proves_point = re.compile(
    r"-?(?:[0-9]+\.(?:[0-9]{1,2}|[0-9]{4,})|(?:0|[0-9]{4,})\.[0-9]+)"
).fullmatch
"""Matches a plain number whose point cannot be a thousands mark."""


def looks_like_number(cell: str) -> bool:
    parts = _amount(cell)
    return bool(_digits(parts["digits"]) if parts else _dashed(cell))


@dataclass(frozen=True)
class Amounts:
    """A column's cells as numbers, null where a cell is none under that mark."""

    with_point: pl.Series
    with_comma: pl.Series
    digits: pl.Series
    """Each cell without its sign, currency and scale."""
    currencies: tuple[str, ...]
    signs: pl.Series
    """Each cell's currency as written, null where it has none."""
    scales: tuple[str, ...]
    scaled: pl.Series
    """The cells with a multiplier."""
    percentages: int

    @classmethod
    def of(cls, text: pl.Series) -> "Amounts":
        cells = text.str.replace(_ACCOUNTING_ZERO, "${1}0${2}").str.replace(_NO_CENTS, "${1}00${2}")
        parts = cells.str.extract_groups(_AMOUNT).struct.unnest()
        scale = pl.col("scale").str.to_lowercase().str.strip_suffix(".")
        signs = pl.concat_str("sign", "inner_sign", "inner_end", "end", ignore_nulls=True)
        sign = signs.replace_strict(
            {"": "", "+": "", "-": "-", "−": "-", "–": "-", "()": "-"}, default=None
        )
        # Scaling by the exponent keeps 1.1K exactly 1100.
        exponent = pl.col("exponent").cast(pl.Int32).fill_null(0) + scale.replace_strict(
            POWERS_OF_TEN, default=0, return_dtype=pl.Int32
        )

        def read(mark: str) -> pl.Expr:
            digits = pl.col("digits").str.replace_all(f"[^0-9{mark}]", "").str.replace(",", ".")
            number = pl.concat_str(sign, digits, pl.lit("e"), exponent).cast(float, strict=False)
            return pl.when(pl.col("digits").str.contains(_DIGITS[mark]) & number.is_finite()).then(
                number
            )

        numbers = parts.lazy().select(point=read("."), comma=read(",")).collect()
        currencies = parts["prefix"].append(parts["suffix"]).drop_nulls().unique()
        return cls(
            numbers["point"],
            numbers["comma"],
            parts["digits"],
            currencies=tuple(sorted(currencies)),
            scales=tuple(sorted(set(parts["scale"].drop_nulls().unique()) - {"%"})),
            signs=parts["prefix"].fill_null(parts["suffix"]),
            scaled=(parts["scale"] != "%").fill_null(False),
            percentages=int((parts["scale"] == "%").sum()),
        )

    def values(self, mark: DecimalMark | None) -> pl.Series:
        return self.with_comma if mark == "," else self.with_point

    @property
    def count(self) -> int:
        """Cells that are a number under either mark."""
        return self.with_point.fill_null(self.with_comma).count()

    @property
    def two_way(self) -> pl.Series:
        """Cells such as 1,234, whose value depends on the mark."""
        return (self.with_point != self.with_comma).fill_null(False)

    def needs(self, mark: DecimalMark) -> pl.Series:
        """Cells that are a number under this mark alone."""
        other = self.with_point if mark == "," else self.with_comma
        return self.values(mark).is_not_null() & other.is_null()
