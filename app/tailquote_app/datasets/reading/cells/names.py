"""Gives every column a clean name of its own."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from tailquote.errors import Notice
from tailquote_app.datasets.reading.raw import RawColumn

_LONGEST_NAME = 200


def clean_name(name: str) -> str:
    """One line of printable text."""
    words = unicodedata.normalize("NFC", name[: 10 * _LONGEST_NAME]).split()
    printable = "".join(filter(str.isprintable, " ".join(words)))
    return printable[:_LONGEST_NAME].strip()


def name_columns(columns: Sequence[RawColumn]) -> tuple[list[RawColumn], dict[str, Notice]]:
    """The columns with distinct names, and a warning for each name that the file repeats."""
    written = [clean_name(column.name) for column in columns]
    taken = set(written)
    names: list[str] = []
    repeats = {}
    for position, own in enumerate(written, 1):
        name = own
        if not own or own in names:
            stem, number = (own, 2) if own else ("column", position)
            while (name := f"{stem}_{number}") in taken:
                number += 1
            taken.add(name)
        if own and name != own:
            repeats[own] = Notice(
                code="repeated_name",
                message=f"More than one column is named {own!r}. The first keeps the name, and "
                f"column {position} is {name!r}.",
            )
        names.append(name)
    return [replace(c, name=name) for c, name in zip(columns, names, strict=True)], repeats
