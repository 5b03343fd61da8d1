"""Finds columns that are set apart by spaces, and rewrites them with tabs between."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

from tailquote.errors import Notice
from tailquote_app.datasets.reading.cells.kinds import filled, is_text, is_value
from tailquote_app.datasets.reading.layout.header import HEAD_ROWS
from tailquote_app.datasets.reading.vocabulary import (
    CALENDAR_NAME,
    IDENTIFIER_NAME,
    NOTE,
    RULER,
    UNIT,
)

Splitter = Callable[[str], list[str]]

_HEAD_BYTES = 1 << 16
# A quoted cell is one word, and so is a date with its time.
_words: Splitter = re.compile(r'"[^"]*"|[^ \t]+(?: [0-9]{1,2}:[0-9]{2}[^ \t]*)?').findall
_phrases: Splitter = re.compile(r"[^ \t]+(?: [^ \t]+)*").findall
_two_whole_numbers = re.compile(r"[0-9]{1,3} [1-9][0-9]{2}(?:\.[0-9]+)?").fullmatch
_two_plain_numbers = re.compile(r"[0-9]+ +-?[0-9]+(?:\.[0-9]+)?").fullmatch

ONE_NUMBER_A_LINE = Notice(
    code="single_column_guessed",
    message="Each line, such as 1 412, was read as one number with a space between its thousands. "
    "If the space separates columns, set the option `delimiter` to `space`.",
)


@dataclass(frozen=True)
class Alignment:
    """How to cut the header and the lines below it."""

    first_line: int
    """Counted from 0. The titles above it are left whole."""
    names: list[str] | None
    split: Splitter

    def with_tabs(self, content: bytes) -> bytes:
        lines = content.decode().split("\n")
        rows = [line.strip().replace("\t", " ") for line in lines[: self.first_line]]
        for line in lines[self.first_line :]:
            rows.append(line.strip() if NOTE.match(line) else "\t".join(self.split(line.rstrip())))
        if self.names:
            rows[self.first_line] = "\t".join(self.names)
        return "\n".join(rows).encode()


def find_alignment(content: bytes, *, stated: bool) -> Alignment | Notice | None:
    """None where spaces do not separate columns, and a warning where that cannot be told."""
    lines = content[:_HEAD_BYTES].decode(errors="ignore").split("\n")
    lines = [line.rstrip() for line in (lines if len(content) <= _HEAD_BYTES else lines[:-1])]
    data = [at for at, line in enumerate(lines[:HEAD_ROWS]) if _is_record(line)]
    if not data:
        return None
    # A title may hold a year too, but has not the shape of the lines below it.
    usual = Counter(len(_words(lines[at])) for at in data).most_common(1)[0][0]
    first = next(at for at in data if _starts_the_data(lines[at], usual))
    records = [lines[at] for at in data if at >= first]
    above = {
        at: re.sub("^#", " ", line)
        for at, line in enumerate(lines[:first])
        if line and not RULER.fullmatch(line)
    }
    if not stated and 2 * sum(is_value(line.strip()) for line in records) > len(records):
        # Each line is a value as it stands, as 1 412 and 23 March 2024 are.
        verdict = _two_numbers(records, _words(list(above.values())[-1]) if above else None)
        if verdict is not True:
            return verdict or None
    return _alignment(first, records, above, stated)


def _is_record(line: str) -> bool:
    return any(map(is_value, _words(line)[:50])) and not NOTE.match(line.strip())


def _starts_the_data(line: str, usual_words: int) -> bool:
    words = _words(line)
    if len(words) == usual_words:
        return True
    return len(_phrases(line)) > 1 or 2 * sum(map(is_value, words)) > len(words)


def _two_numbers(records: Sequence[str], names: list[str] | None) -> bool | Notice:
    """Whether lines such as `1 412` are two columns, or a warning where they may be."""
    if not all(_two_whole_numbers(line.strip()) for line in records):
        # One line such as `2 88`, which is no number, shows that they all are two.
        pairs = all(_two_plain_numbers(line.strip()) for line in records)
        return pairs and not all(is_value(line.strip()) for line in records)
    if names is not None and len(names) != 2:
        return False
    firsts = [int(line.split()[0]) for line in records]
    counts_up = len(firsts) > 2 and all(b - a == 1 for a, b in pairwise(firsts))
    named = names and (CALENDAR_NAME.fullmatch(names[0]) or IDENTIFIER_NAME.search(names[0]))
    return True if counts_up or named else ONE_NUMBER_A_LINE


def _alignment(
    first: int, records: list[str], above: dict[int, str], stated: bool
) -> Alignment | None:
    """The first way to cut the lines that gives every record as many cells as the header."""
    # The line just above the data may hold units, and the one above that the names.
    candidates = list(above)[-2:]
    candidates = candidates[::-1] if not _holds_units(above, candidates) else candidates
    for split in (_phrases, _words):
        (width, *other_widths) = {len(split(line)) for line in records}
        if width > 1 and not other_widths:
            for at in candidates:
                words = _words(above[at])
                for names in (_phrases(above[at]), words):
                    if len(names) == width:
                        return Alignment(at, names, split)
                # R writes the names of the rows in quotes, with no name above them.
                if len(words) == width - 1 and all(line[0] == '"' for line in records):
                    return Alignment(at, ["row", *words], split)
    for at in candidates:
        # Cells that only happen to end at one place would leave two values in a cell.
        split = partial(_cut, _cuts(above[at], records))
        cells = [cell for line in records for cell in split(line)]
        if filled(split(above[at])) > 1 and not any(map(_holds_two_values, cells)):
            return Alignment(at, split(above[at]), split)

    # With no header, or with ragged lines, only plain numbers and dates show where cells end.
    words = [word for line in records for word in _words(line)]
    widths = Counter(len(_words(line)) for line in records)
    width, agreeing = widths.most_common(1)[0]
    mostly_values = 2 * sum(map(is_text, words)) < len(words) or len(_phrases(records[0])) > 1
    if width < 2 or 2 * agreeing <= len(records) or not (mostly_values or stated):
        return None
    header = next((at for at in candidates if len(_words(above[at])) == width), None)
    if header is None:
        return Alignment(first, None, _words)
    return Alignment(header, _words(above[header]), _words)


def _holds_units(above: dict[int, str], candidates: list[int]) -> bool:
    return len(candidates) == 2 and all(map(UNIT.fullmatch, _words(above[candidates[1]])))


def _cuts(header: str, records: Sequence[str]) -> list[int]:
    """Where each column starts, from the places at which the header and every record are blank."""
    lines = [header, *records]
    width = max(map(len, lines))
    padded = [line.ljust(width) for line in lines]
    inked = "".join(" " if set(place) == {" "} else "x" for place in zip(*padded, strict=True))
    cuts: list[int] = []
    end = 0
    for run in re.finditer("x+", inked):
        has_name = bool(header[run.start() : run.end()].strip())
        has_cells = any(line[run.start() : run.end()].strip() for line in records)
        # After one space, a word with no name above it or no cell below it continues a column.
        if not cuts or (has_name and has_cells) or run.start() - end > 1:
            cuts.append(end)
        end = run.end()
    return cuts


def _holds_two_values(cell: str) -> bool:
    return not is_value(cell) and len(_words(cell)) > 1 and all(map(is_value, _words(cell)))


def _cut(cuts: list[int], line: str) -> list[str]:
    """The cells of a line. A word that runs over a cut goes with the cell where it ends."""
    starts = [0]
    for cut in cuts[1:]:
        within_a_word = line[cut - 1 : cut + 1].count(" ") == 0 and cut < len(line)
        starts.append(max(line.rfind(" ", 0, cut), starts[-1]) if within_a_word else cut)
    return [line[start:end].strip() for start, end in pairwise([*starts, len(line) + cuts[-1]])]
