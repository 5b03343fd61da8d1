"""A book's risk as figures and tables, in the order that a reader asks for them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from tailquote.errors import listing
from tailquote_app.report.parts import ResultSummary, SummaryFigure, SummaryTable
from tailquote_app.report.summary import MOST_ROWS
from tailquote_app.report.text import NOTHING, number, percent

Row = Mapping[str, Any]

_HEADLINE_PERIOD = 200
_LARGEST_QUOTES = 20


def summarise_book(result: Row, money_unit: str) -> ResultSummary:
    return ResultSummary(
        money_unit=money_unit,
        conclusions=(),
        headlines=tuple(_headlines(result)),
        figures=tuple(_figures(result)),
        scorecard=None,
        tables=tuple(table for table in _tables(result) if table.rows),
    )


def _figure(label: str, value: str, meaning: str, error: str | None = None) -> SummaryFigure:
    interval = error and f"Simulation error ± {error}"
    return SummaryFigure(label=label, value=value, interval=interval, meaning=meaning)


def _error(row: Row, name: str, show: Callable[[float], str] = number) -> str | None:
    error = row[f"{name}_error"]
    return show(float(f"{error:.2g}")) if error else None


def _share(value: float | None) -> str:
    return NOTHING if value is None else percent(value)


def _headlines(result: Row) -> Iterator[SummaryFigure]:
    if periods := result["return_periods"]:
        row = min(periods, key=lambda one: abs(one["return_period"] - _HEADLINE_PERIOD))
        yield _figure(
            f"1-in-{number(row['return_period'])} year",
            number(row["aggregate"]),
            f"From one event: {number(row['occurrence'])}.",
            _error(row, "aggregate"),
        )
    yield _figure(
        "CVaR",
        number(result["cvar"]),
        f"The mean payout in the worst {percent(result['tail_share'])} of years.",
        _error(result, "cvar"),
    )
    yield _figure(
        "Chance of a loss",
        percent(result["net_loss_probability"]),
        "That a year's payouts pass its premiums, after expenses and brokerage. Before them it is "
        f"{percent(result['loss_probability'])}.",
        _error(result, "net_loss_probability", percent),
    )
    yield _figure(
        "Expected loss ratio",
        _share(result["expected_loss_ratio"]),
        "With reinstatement premiums counted.",
    )


def _figures(result: Row) -> Iterator[SummaryFigure]:
    yield _figure("Quotes", number(len(result["quotes"])), "Those that were rolled up.")
    yield _figure("Premium", number(result["premium"]), "Up front, before expenses are taken off.")
    further = number(result["expected_reinstatement_premium"])
    yield _figure("Reinstatement premiums", further, "Their mean in a year.")
    yield _figure(
        "Expected payout", number(result["expected_payout"]), "As the quotes were priced."
    )
    kind = "Simulated." if result["simulated"] else "The tables' own, so every figure is exact."
    yield _figure("Years", number(result["years"]), kind)


def _table(
    title: str,
    rows: Sequence[Row],
    columns: Mapping[str, Callable[[Row], str]],
    note: str | None = None,
    *,
    most: int = MOST_ROWS,
    is_detail: bool = False,
) -> SummaryTable:
    if len(rows) > most:
        note = f"{note or ''} The first {most} of {len(rows):,}; the JSON has all.".strip()
    cells = tuple(tuple(cell(row) for cell in columns.values()) for row in rows[:most])
    return SummaryTable(
        title=title, header=tuple(columns), rows=cells, note=note, is_detail=is_detail
    )


def _amount(name: str) -> Callable[[Row], str]:
    """With its simulation error, where it has one."""

    def cell(row: Row) -> str:
        error = _error(row, name) if f"{name}_error" in row else None
        return number(row[name]) + (f" (± {error})" if error else "")

    return cell


def _event(row: Row) -> str:
    name = row["name"] or "An event"
    return (
        name if row["year"] is None or str(row["year"]) in name else f"{name}, year {row['year']}"
    )


def _tables(result: Row) -> Iterator[SummaryTable]:
    names = {one["quote_id"]: one["name"] for one in result["quotes"]}
    yield _table(
        "Candidates",
        result["candidates"],
        {
            "Quote": lambda row: row["name"],
            "Expected payout": _amount("expected_payout"),
            "Change in CVaR": _amount("cvar_change"),
            "Premium needed": _amount("required_premium"),
            "Premium quoted": _amount("premium"),
        },
        "Each is added to the book alone. The premium needed earns the cost of capital on the "
        "change in CVaR.",
    )
    yield _table(
        "Return periods",
        result["return_periods"],
        {
            "Years": _amount("return_period"),
            "Whole year": _amount("aggregate"),
            "Largest event": _amount("occurrence"),
        },
    )
    yield _table(
        "Largest contributors",
        sorted(result["quotes"], key=lambda row: -row["cvar_contribution"]),
        {
            "Quote": lambda row: row["name"],
            "Premium": _amount("premium"),
            "Expected payout": _amount("expected_payout"),
            "CVaR alone": _amount("cvar"),
            "Contribution": _amount("cvar_contribution"),
            "Return on it": lambda row: _share(row["return_on_capital"]),
        },
        "A contribution is the quote's mean payout in the book's worst years.",
        most=_LARGEST_QUOTES,
    )
    yield _table(
        "Worst events",
        result["worst_events"],
        {
            "Event": _event,
            "Contract": lambda row: row["contract"],
            "Payout": _amount("payout"),
            "Contribution to CVaR": _amount("cvar_contribution"),
        },
        "A simulated event's payout is the most that any event like it cost in the years drawn."
        if any(row["simulated"] for row in result["worst_events"])
        else None,
    )
    yield _table(
        "Groups",
        result["groups"],
        {
            "Quotes": lambda row: listing([names[one] for one in row["quote_ids"]], most=3),
            "Why": lambda row: row["reason"],
            "CVaR alone": _amount("cvar"),
        },
    )
    yield _table(
        "Left out",
        result["left_out"],
        {"Quote": lambda row: row["name"], "Why": lambda row: row["reason"]},
    )
    yield _table(
        "Correlations",
        [link for group in result["groups"] for link in group["links"]],
        {
            "Between": lambda row: f"{row['first']} and {row['second']}",
            "Shared years": _amount("shared_years"),
            "Observed": lambda row: _share(row["observed_correlation"]),
            "Used": lambda row: percent(row["correlation"]),
        },
        is_detail=True,
    )
    yield _table(
        "Past years",
        result["by_year"],
        {
            "Year": lambda row: str(row["year"]) + ("" if row["complete"] else " (incomplete)"),
            "Payout": _amount("payout"),
            "Reinstatement premiums": _amount("reinstatement_premium"),
        },
        is_detail=True,
    )
