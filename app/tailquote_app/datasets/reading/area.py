"""A rectangle of cells, written as a spreadsheet does: `A4:F200`."""

import re
from dataclasses import dataclass

_CORNER = r"\$?([A-Z]{1,3})?\$?([1-9][0-9]{0,7})?"
_AREA = re.compile(rf"{_CORNER}:{_CORNER}")
_LETTERS = 26


def column_number(letters: str) -> int:
    """A is 1, and AA is 27."""
    return sum((ord(c) - ord("A") + 1) * _LETTERS**at for at, c in enumerate(reversed(letters)))


def column_letters(number: int) -> str:
    before, last = divmod(number - 1, _LETTERS)
    return (column_letters(before) if before else "") + chr(ord("A") + last)


@dataclass(frozen=True)
class Area:
    """Rows and columns count from 1, with both ends included. An end that is None is open."""

    top: int = 1
    left: int = 1
    bottom: int | None = None
    right: int | None = None

    @classmethod
    def parse(cls, text: str) -> "Area":
        """`A4:F200`, or with open ends `A4:F`, `A:F` and `4:200`."""
        if found := _AREA.fullmatch(text.replace(" ", "").upper()):
            left, top, right, bottom = found.groups()
            area = cls(
                top=int(top or 1),
                left=column_number(left or "A"),
                bottom=int(bottom) if bottom else None,
                right=column_number(right) if right else None,
            )
            if area.top <= (area.bottom or area.top) and area.left <= (area.right or area.left):
                return area
        raise ValueError("must name the top left and bottom right cells, such as A4:F200")

    def __str__(self) -> str:
        right = column_letters(self.right) if self.right else ""
        return f"{column_letters(self.left)}{self.top}:{right}{self.bottom or ''}"
