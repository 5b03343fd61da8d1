"""The Tailquote service: REST API, worker, console, client and commands."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from tailquote_app.datasets.reading.file_table import FileTable

__all__ = ["read_table"]


def read_table(source: str | os.PathLike[str] | bytes, **options: Any) -> "FileTable":
    """The table in a file, read as an upload is and with the same options, without a server.

    Any method takes it as its data. Its `warnings` say what was guessed or left out.

    >>> table = read_table(b"year;rain\\n2023;412,5\\n2024;M\\n", missing=["M"])
    >>> table["rain"].tolist()
    [412.5, nan]
    """
    # Imported here, so that no command pays for polars until it reads a file.
    from tailquote_app.datasets.reading import Limits, ReadOptions, read_file
    from tailquote_app.datasets.reading.file_table import FileTable

    content = source if isinstance(source, bytes) else Path(source).read_bytes()
    return FileTable(read_file(content, ReadOptions(**options), Limits()))
