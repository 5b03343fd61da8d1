"""What an upload may state, and what reading it finds."""

import datetime as dt
import re
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from tailquote.errors import Notice
from tailquote.records import Record, Text
from tailquote_app.datasets.reading.area import Area

Format = Literal["csv", "xlsx", "xlsb", "xls", "ods", "parquet", "json", "jsonl", "hurdat2", "dly"]
ColumnType = Literal["number", "text", "date", "boolean"]
DecimalMark = Literal[".", ","]

Spellings = Annotated[tuple[Annotated[str, Field(max_length=60)], ...], Field(max_length=50)]

_DECIMAL_COMMA = re.compile(r"-?[0-9]+,[0-9]")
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

    sheet: Text | Annotated[tuple[Text, ...], Field(max_length=200)] | None = None
    """A sheet's name, or its position counted from 1. Several of one shape are joined."""
    range: Annotated[str, Field(max_length=40)] | None = None
    """The cells that hold the table and its header, such as `A4:F200`."""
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
    missing: Spellings | None = None
    """What stands for a missing value, such as `M` or `-999`. If empty, no number does."""
    zero: Spellings | None = None
    """What stands for zero, such as `T` for a trace of rain."""

    @field_validator("*", mode="before")
    @classmethod
    def _blank_is_unset(cls, value: Any, info: ValidationInfo) -> Any:
        # A form sends its empty fields too.
        return None if value == "" and info.field_name != "missing" else value

    @field_validator("missing", "zero", mode="before")
    @classmethod
    def _spellings(cls, value: Any) -> Any:
        if isinstance(value, str) and _DECIMAL_COMMA.fullmatch(value):
            raise ValueError(f'may be one number or two. Write a list, such as ["{value}"]')
        if isinstance(value, str | int | float):
            value = str(value).split(",")
        if isinstance(value, list | tuple):
            return tuple(text for one in value if (text := str(one).strip()))
        return value

    @field_validator("range")
    @classmethod
    def _is_an_area(cls, value: str | None) -> str | None:
        return value and str(Area.parse(value))

    @model_validator(mode="after")
    def _spellings_differ(self) -> Self:
        if both := set(self.missing or ()) & set(self.zero or ()):
            raise ValueError(f"`missing` and `zero` both name {min(both)!r}")
        return self

    @field_validator("delimiter", "decimal", mode="before")
    @classmethod
    def _mark_by_name(cls, value: Any) -> Any:
        return _MARKS_BY_NAME.get(value.lower(), value) if isinstance(value, str) else value

    @field_validator("sheet", mode="before")
    @classmethod
    def _sheets_as_text(cls, value: Any) -> Any:
        if isinstance(value, list | tuple):
            return tuple(str(one) if type(one) is int else one for one in value) or None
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
    """Sheets that were joined have commas between their names."""
    sheets: tuple[str, ...] = ()
    """Every sheet of the workbook."""
    range: str | None = None
    """Null unless it was stated."""
    header_row: int | None = None
    """Counted from 1; 0 where the file has no header."""
    decimal: DecimalMark | None = None
    """Null where no number needed one, or where columns differ."""
    day_first: bool | None = None
    """Null where no date needed it, or where columns differ."""
    rows_left_out: int = 0
    """Rows below the header that are not records, such as empty rows, notes and totals."""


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
