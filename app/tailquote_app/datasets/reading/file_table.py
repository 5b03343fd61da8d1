"""A file's table together with the account of how it was read, for use in a notebook."""

import polars as pl

from tailquote.errors import listing
from tailquote_app.datasets.reading.records import ParsedFile
from tailquote_app.datasets.reading.storage import StoredTable


class FileTable(StoredTable):
    """Column name → array. `profile`, `reading` and `warnings` are those of an upload."""

    def __init__(self, parsed: ParsedFile) -> None:
        super().__init__(parsed.parquet)
        self.profile = parsed.columns
        self.reading = parsed.reading
        self.warnings = parsed.warnings

    def to_frame(self) -> pl.DataFrame:
        """A polars frame, with times in UTC where the file has them, and null for stray cells."""
        stored = pl.read_parquet(self._parquet)
        return pl.DataFrame(
            stored.get_column(f"time_{at}", default=stored[f"value_{at}"]).alias(name)
            for at, name in enumerate(self)
        )

    def __repr__(self) -> str:
        columns = listing([f"{column.name} ({column.type})" for column in self.profile], most=12)
        warnings = "".join(f"\n  {warning.code}: {warning.message}" for warning in self.warnings)
        return f"{self.row_count:,} rows: {columns}{warnings}"
