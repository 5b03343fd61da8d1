"""A table as a format gives it, before the meaning of its text is settled."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import polars as pl

from tailquote.errors import InputError, Notice
from tailquote.records import Bools, Ints
from tailquote_app.datasets.reading.records import Reading

Row = Sequence[str]
"""Cells as trimmed text, "" where empty."""

LARGEST_EXACT_INTEGER = 2**53


@dataclass(frozen=True)
class RawColumn:
    """Each cell is in `text`, in `native` or in neither. At least one of the two is given."""

    name: str
    text: pl.Series | None = None
    native: pl.Series | None = None
    """Cells that the format itself types. Beside `text`, only Float64."""
    shows_decimal_point: bool = False
    """The native numbers were written out with a point, which is evidence for other columns."""
    holds_labels: bool = False
    """The format says that the cells are text, whatever they look like."""
    currencies: pl.Series | None = None
    """The currency that a workbook's format shows in each cell, null where it shows none."""

    def take(self, rows: Ints) -> "RawColumn":
        return replace(
            self,
            text=None if self.text is None else self.text.gather(rows),
            native=None if self.native is None else self.native.gather(rows),
            currencies=None if self.currencies is None else self.currencies.gather(rows),
        )

    def as_text(self) -> pl.Series:
        if self.native is None:
            assert self.text is not None
            return self.text
        written = self.native.cast(pl.String).str.strip_suffix(".0")
        return written if self.text is None else self.text.fill_null(written)

    def filled(self) -> Bools:
        """The cells in which anything is written, even NA."""
        if self.text is None:
            assert self.native is not None
            return self.native.is_not_null().to_numpy()
        filled = self.text.str.contains(r"\S").fill_null(False)
        return (filled if self.native is None else filled | self.native.is_not_null()).to_numpy()


@dataclass(frozen=True)
class RawTable:
    columns: Sequence[RawColumn]
    lines: Ints
    """Each row's number in the file, counted from 1."""
    reading: Reading
    warnings: Sequence[Notice] = ()
    name: str | None = None
    long_lines: Ints = field(default_factory=lambda: np.empty(0, np.intp))
    """Rows of delimited text with more cells than the header."""
    short_lines: Ints = field(default_factory=lambda: np.empty(0, np.intp))
    """Rows of delimited text with fewer."""
    unended_line: int | None = None
    """The last row, where no line end follows it."""
    cut_cell: str | None = None
    """The last cell of that row, where it seems to have lost its end."""
    doubts: Sequence[Notice] = ()
    """Guesses about the whole table that would change a price, whichever column is used."""
    captions: str = ""
    """What stands above and below the header."""
    published: bool = False
    """Its publisher's rules say what each row is, so none is searched for totals or notes."""

    def rows(self, at: Ints) -> list[Row]:
        return text_rows([column.take(at) for column in self.columns])

    def without(self, at: Ints, warning: Notice) -> "RawTable":
        kept = self.take(np.delete(np.arange(len(self.lines)), at))
        return replace(kept, warnings=[*self.warnings, warning])

    def take(self, rows: Ints) -> "RawTable":
        columns = [column.take(rows) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows])

    def doubting(self, doubt: Notice) -> "RawTable":
        return replace(self, doubts=[*self.doubts, doubt])


def text_rows(columns: Sequence[RawColumn]) -> list[Row]:
    return list(zip(*map(_text_cells, columns), strict=True))


def _text_cells(column: RawColumn) -> list[str]:
    # For a few rows, plain Python is quicker than starting a polars query.
    parts = [part.to_list() for part in (column.text, column.native) if part is not None]
    cells = (
        first if last is None else last for first, last in zip(parts[0], parts[-1], strict=True)
    )
    return [
        ""
        if cell is None
        else cell.strip()
        if isinstance(cell, str)
        else str(cell).removesuffix(".0")
        for cell in cells
    ]


def spread(length: int, most: int = 200) -> Ints:
    """Positions spaced evenly from first to last."""
    return np.linspace(0, length - 1, min(length, most)).round().astype(np.intp)


def quoted(row: Row) -> str:
    """A row for a message."""
    text = " | ".join(cell for cell in row if cell)
    return repr(text if len(text) <= 80 else text[:79] + "…")


def no_table() -> InputError:
    return InputError("no_rows", "The file holds no rows of data. Send one that has.")


def damaged(kind: str) -> InputError:
    return InputError(
        "unreadable_file",
        f"The file begins like {kind}, but is cut short, damaged or protected by a password. "
        "Save it again, or send it as CSV.",
    )


def text_lines(content: bytes) -> pl.DataFrame:
    """The lines that are not blank, as `text`, each with its number as `line`."""
    text = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n").decode()
    lines = pl.Series([text]).str.split("\n").explode().to_frame("text")
    return lines.with_row_index("line", offset=1).filter(pl.col("text").str.contains(r"[^\s\x1a]"))
