"""What an upload may state, and what reading it finds."""

import datetime as dt
from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from tailquote.errors import Notice
from tailquote.records import Record, Text

Format = Literal["csv", "xlsx", "xlsb", "xls", "ods", "parquet", "json", "jsonl", "hurdat2", "dly"]
ColumnType = Literal["number", "text", "date", "boolean"]
DecimalMark = Literal[".", ","]

_MARKS_BY_NAME = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "bar": "|",
    "pipe": "|",
    "space": " ",
    "point": ".",
    "dot": ".",
}


class ReadOptions(Record):
    """Each option overrides a guess."""

    sheet: Text | None = None
    """The sheet of a workbook: its name, or its position counted from 1."""
    header_row: Annotated[int, Field(ge=0, le=1_000_000)] | None = None
    """The row that holds the column names, counted from 1; 0 where there is none."""
    delimiter: Annotated[str, Field(pattern=r"^[\t !#-/:-@\[-`{-~]$")] | None = None
    """The character between cells, or `comma`, `semicolon`, `tab`, `bar` or `space`."""
    decimal: DecimalMark | None = None
    """The decimal mark of numbers written as text; `point` and `comma` also serve."""
    encoding: Annotated[str, Field(pattern=r"^[\w .:-]{1,40}$")] | None = None
    """The encoding of a text file, such as `utf-8`, `utf-16` or `windows-1252`."""
    day_first: bool | None = None
    """True where 01/02/2024 is 1 February, false where it is 2 January."""

    @field_validator("*", mode="before")
    @classmethod
    def _blank_is_unset(cls, value: Any) -> Any:
        # A form sends its empty fields too.
        return None if value == "" else value

    @field_validator("delimiter", "decimal", mode="before")
    @classmethod
    def _mark_by_name(cls, value: Any) -> Any:
        return _MARKS_BY_NAME.get(value.lower(), value) if isinstance(value, str) else value

    @field_validator("sheet", mode="before")
    @classmethod
    def _position_as_text(cls, value: Any) -> Any:
        return str(value) if type(value) is int else value


class ColumnProfile(Record):
    """One column of a dataset."""

    name: str
    type: ColumnType
    missing: int
    """Cells with no value."""
    stray: int = 0
    """Cells of a number or date column that hold something else."""
    min: float | None = None
    """Null unless the column holds numbers."""
    max: float | None = None
    """Null unless the column holds numbers."""
    sum: float | None = None
    """Null unless the column holds numbers."""
    earliest: dt.date | None = None
    """Null unless the column holds dates."""
    latest: dt.date | None = None
    """Null unless the column holds dates."""


class Reading(Record):
    """How a file was read. A field is null where it does not apply."""

    format: Format
    """`csv` stands for any delimited text."""
    encoding: str | None = None
    delimiter: str | None = None
    """Null for a single column."""
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    """Every sheet of the workbook."""
    header_row: int | None = None
    """Counted from 1; 0 where the file has no header."""
    decimal: DecimalMark | None = None
    """Null where no number needed one, or where columns differ."""
    day_first: bool | None = None
    """Null where no date needed it, or where columns differ."""
    rows_left_out: int = 0
    """Empty rows, notes, totals and repeated headers below the header."""


@dataclass(frozen=True)
class ParsedFile:
    """A table ready to store, and what its user must know about it."""

    parquet: bytes
    row_count: int
    columns: tuple[ColumnProfile, ...]
    reading: Reading
    warnings: tuple[Notice, ...]
    name: str | None = None
    """The `name` of a JSON body."""
