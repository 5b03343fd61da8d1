"""The work on a table that runs in a child process."""

from typing import Any

from tailquote import InputError, TailquoteError
from tailquote.method import Progress
from tailquote_app.datasets.reading import Limits, ParsedFile, ReadOptions, StoredTable, read_file


def parse(content: bytes, options: ReadOptions, limits: Limits, progress: Progress) -> ParsedFile:
    try:
        return read_file(content, options, limits)
    except (TailquoteError, MemoryError):
        raise
    except BaseException as error:
        # The Rust readers answer some damaged files with a panic, which is no `Exception`.
        raise InputError(
            "unreadable_file",
            f"The file cannot be read as a table ({type(error).__name__}). It may be damaged: "
            "save it again as CSV or xlsx.",
        ) from None


def some_rows(parquet: bytes, offset: int, limit: int, progress: Progress) -> list[dict[str, Any]]:
    return StoredTable(parquet).rows(offset, limit)
