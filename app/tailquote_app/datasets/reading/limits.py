"""How large a table may be, as sent and once unpacked."""

from dataclasses import dataclass

from tailquote.errors import InputError
from tailquote_app.settings import MAX_COLUMNS, MAX_ROWS, MAX_UPLOAD_BYTES

# Titles, notes and totals are not rows of the table, but are counted before they are known.
SPARE_ROWS = 1000
_BYTES_PER_SHEET_CELL = 8


@dataclass(frozen=True)
class Limits:
    """The most that one dataset may hold."""

    max_bytes: int = MAX_UPLOAD_BYTES
    max_rows: int = MAX_ROWS
    max_columns: int = MAX_COLUMNS

    def check_bytes(self, size: int, subject: str = "The file") -> None:
        if size > self.max_bytes:
            raise InputError(
                "too_large",
                f"{subject} is larger than the limit of {self.max_bytes:,} bytes. Remove the "
                "sheets, columns or rows that are not needed.",
            )

    def check_sheet(self, cells: int) -> None:
        subject = f"Unpacked to {cells:,} cells, from A1 to the last one used, the workbook"
        self.check_bytes(cells * _BYTES_PER_SHEET_CELL, subject)

    def check_area(self, rows: int, columns: int) -> None:
        self.check_shape(rows, 1, spare_rows=SPARE_ROWS)
        self.check_sheet(rows * columns)

    def check_shape(self, rows: int, columns: int, *, spare_rows: int = 0) -> None:
        if columns > self.max_columns:
            raise InputError(
                "too_many_columns",
                f"The table has more than the limit of {self.max_columns:,} columns. Remove "
                "those that are not needed.",
            )
        if rows > self.max_rows + spare_rows:
            raise InputError(
                "too_many_rows",
                f"The table has more than the limit of {self.max_rows:,} rows. Remove those "
                "that are not needed.",
            )
        # Even an empty cell takes a byte when written out.
        self.check_bytes(rows * columns, f"Unpacked, the table of {rows:,} × {columns:,} cells")
