"""Any method's result as figures and tables, from its shape alone."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from tailquote.records import Record
from tailquote.registry import methods
from tailquote.scorecard import Scorecard
from tailquote_app.report import text
from tailquote_app.report.fields import Node
from tailquote_app.report.parts import ResultSummary, SummaryFigure, SummaryTable
from tailquote_app.report.scorecard import scorecard_table
from tailquote_app.wording import BASES

MOST_ROWS = 200
_HEADLINES = 4
_FEW_ROWS, _FEW_COLUMNS = 5, 7
_MAIN_TABLES, _SHORT_TABLE, _LONG_TABLE = 3, 10, 30

# The words in which results say what was asked for, the most telling first.
_TELLING = re.compile(
    r"(recommended|suggested_\w+)|((?:technical_|total_)?premium)|(ruin_probability|worst_cvar)"
    r"|(premium_per_event)|(uninsured_\w+|tail_index|threshold|covered_ratio|loss_ratio)"
    r"|(expected\w*|annual_mean|total_payout|burn_cost|reserve|tail_count|events_per_year)"
)
_CONCLUSIONS = ("conclusion", "reason")


@cache
def _schema(shape: type[Record]) -> dict[str, Any]:
    return shape.model_json_schema(mode="serialization")


def summarise(
    method: str | type[Record], result: Mapping[str, Any], money_unit: str
) -> ResultSummary:
    """`method` is its name, or the class of its result."""
    shape = methods()[method].result if isinstance(method, str) else method
    root = Node.root(result, _schema(shape))
    fields = [node for node in root.children() if node.name != "scorecard"]
    singles = [node for node in fields if _is_single(node, result)]
    telling = {
        n.name: match.lastindex or 0 for n in singles if (match := _TELLING.fullmatch(n.name))
    }
    first = sorted(telling, key=telling.__getitem__)[:_HEADLINES]
    figures = {node.name: _figure(node, result) for node in singles}
    card = result.get("scorecard")
    return ResultSummary(
        money_unit=money_unit,
        conclusions=tuple(node.value for _, node in root.leaves() if node.name in _CONCLUSIONS),
        headlines=tuple(figures.pop(name) for name in first),
        figures=tuple(figures.values()),
        scorecard=scorecard_table(Scorecard.model_validate(card)) if card else None,
        tables=tuple(_tables(fields)),
    )


def lead_with_price(summary: ResultSummary, price: Mapping[str, Any]) -> ResultSummary:
    """Puts the contract's price first, in place of the method's own words for it."""
    lead = SummaryFigure(
        label=f"Technical premium {BASES[price['basis']]}",
        value=text.number(price["technical_premium"]),
        interval=text.interval_phrase("premium", price["interval"]),
        meaning="Of the whole contract, with no limit or charges.",
    )
    others = [
        one
        for one in summary.headlines
        if one.value != lead.value or "premium" not in one.label.lower()
    ]
    return summary.replace(
        headlines=(lead, *others[: _HEADLINES - 1]),
        figures=(*others[_HEADLINES - 1 :], *summary.figures),
    )


def _is_single(node: Node, result: Mapping[str, Any]) -> bool:
    if node.is_record or node.is_records or node.is_curve or node.name in _CONCLUSIONS:
        return False
    if node.name.endswith("_interval") and node.name.removesuffix("_interval") in result:
        return False
    # A missing premium is news; any other null is a field that does not apply.
    is_premium = node.name in ("premium", "premium_per_event")
    return node.value not in (None, []) or is_premium


def _figure(node: Node, result: Mapping[str, Any]) -> SummaryFigure:
    return SummaryFigure(
        label=node.label,
        value="No price" if node.value is None else node.shown,
        interval=text.interval_phrase(node.name, result.get(f"{node.name}_interval")),
        meaning=_meaning(node),
    )


def _meaning(node: Node) -> str | None:
    """The field's description, less what it says of a null that is not there."""
    if node.meaning is None or node.value is None:
        return node.meaning and re.sub(r"\b([Nn])ull\b", r"\1one", node.meaning)
    return re.sub(r"(; null|(^| )Null) .*?(\.$|\.(?= ))", _full_stop, node.meaning).strip() or None


def _full_stop(match: re.Match[str]) -> str:
    return "." if match[0].startswith(";") else ""


def _tables(fields: list[Node]) -> Iterator[SummaryTable]:
    main = 0
    for node in fields:
        if node.is_notices:
            messages = tuple((notice["message"],) for notice in node.value)
            yield SummaryTable(title=node.label, header=("Warning",), rows=messages)
        elif node.is_records or _holds_like_records(node):
            table = _side_by_side(node)
            small = len(table.rows) <= _SHORT_TABLE and len(table.header) <= _FEW_COLUMNS
            first = main == 0 and len(table.rows) <= _LONG_TABLE
            is_main = main < _MAIN_TABLES and (first or small) and not _plotted(node)
            main += is_main
            yield table.replace(is_detail=not is_main)
        elif node.is_record and (rows := tuple(_explained(node))):
            header = ("Figure", "Value", "Meaning")
            yield SummaryTable(
                title=node.label, header=header, rows=rows, note=_meaning(node), is_detail=True
            )


def _plotted(node: Node) -> bool:
    return bool(re.search("curve|plot|frontier", node.name))


def _holds_like_records(node: Node) -> bool:
    if not node.is_record or len(node.value) < 2:
        return False
    children = node.children()
    return all(c.is_record and c.value.keys() == children[0].value.keys() for c in children)


def _explained(node: Node) -> Iterator[tuple[str, ...]]:
    for label, leaf in node.leaves():
        if leaf.value is not None and leaf.name not in _CONCLUSIONS and not _plotted(node):
            yield label, leaf.shown, _meaning(leaf) or ""


def _cells(case: Node) -> dict[str, str]:
    fields = dict(case.value)
    card = fields.pop("scorecard", None)
    leaves = replace(case, value=fields).leaves()
    cells = {label: leaf.shown for label, leaf in leaves if leaf.value not in (None, [])}
    scores = scorecard_table(Scorecard.model_validate(card)).rows if card else ()
    return cells | {row[0]: row[-1] for row in scores}


def _side_by_side(node: Node) -> SummaryTable:
    """One row for each record; or one column each, where they are few and long."""
    cases = node.children()
    cells = [_cells(case) for case in cases[:MOST_ROWS]]
    if node.is_record:
        cells = [{"": case.label} | own for case, own in zip(cases, cells, strict=False)]
    # The fullest record has the labels in their right order.
    labels = list({label: None for own in sorted(cells, key=len, reverse=True) for label in own})
    grid = [labels, *([own.get(label, text.NOTHING) for label in labels] for own in cells)]
    if len(cases) <= _FEW_ROWS and len(labels) > _FEW_COLUMNS:
        grid = [list(column) for column in zip(*grid, strict=True)]
    note = _meaning(node)
    if len(cases) > MOST_ROWS:
        note = f"{note or ''} The first {MOST_ROWS} of {len(cases):,}; the JSON has all.".strip()
    return SummaryTable(
        title=node.label, header=tuple(grid[0]), rows=tuple(map(tuple, grid[1:])), note=note
    )
