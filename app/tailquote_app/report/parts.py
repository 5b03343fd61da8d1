"""What a summary is made of. Values are text for people; programs read the job's `result`."""

from tailquote.records import Record


class SummaryFigure(Record):
    label: str
    value: str
    interval: str | None = None
    meaning: str | None = None


class SummaryTable(Record):
    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    note: str | None = None
    is_detail: bool = False
    """True where most readers can pass over it."""


class ResultSummary(Record):
    """A result as the console and the report show it. Its wording may change."""

    money_unit: str
    """What amounts are counted in."""
    verdict: str | None = None
    """What to do, and how sure that is."""
    conclusions: tuple[str, ...] = ()
    headlines: tuple[SummaryFigure, ...] = ()
    figures: tuple[SummaryFigure, ...] = ()
    scorecard: SummaryTable | None = None
    tables: tuple[SummaryTable, ...] = ()
    has_download: bool = False
    """True where `…/table` gives figures for each row."""
