"""Figures as Altair charts, drawn as the console draws them."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from tailquote import Contract, TailquoteError
from tailquote.display import View
from tailquote.errors import InputError
from tailquote.figures import Axis, Figure, Series
from tailquote.pricing import by_year_figure, exceedance_figure
from tailquote_app.wording import money_unit

# What Vega-Lite takes only at the top of a spec.
_TOP_LEVEL = ("$schema", "config", "autosize")


def chart(view: View, charts: Sequence[Figure | dict[str, Any]], name: str | None) -> Any:
    import altair as alt

    from tailquote_app.charts.rendering import to_vega_lite

    money = money_unit(view.money.get("currency"), view.money.get("unit", 1))
    charts = charts or _return_periods(view)
    drawn = (to_vega_lite(one, money) if isinstance(one, Figure) else one for one in charts)
    specs = {spec["name"]: spec for spec in drawn}
    if not specs:
        raise InputError("no_chart", f"This {view.title} has no chart.")
    if name is not None and name not in specs:
        names = ", ".join(specs)
        raise InputError("no_chart", f"There is no chart named {name!r}. Choose from: {names}.")
    chosen = [specs[name]] if name else list(specs.values())
    parts = [
        alt.LayerChart.from_dict(
            {key: value for key, value in spec.items() if key not in _TOP_LEVEL}, validate=False
        )
        for spec in chosen
    ]
    return alt.vconcat(*parts, config=chosen[0]["config"]).resolve_scale(color="independent")


def contract_figures(contract: Contract) -> Iterator[Figure]:
    for figure in (exceedance_figure, by_year_figure):
        with suppress(TailquoteError):
            yield figure(contract)


def _return_periods(view: View) -> list[Figure]:
    """A price has no law to draw a curve from, only these few points of it."""
    series = [
        Series.of(
            label, "line", [one["return_period"] for one in at], [one["payout"] for one in at]
        )
        for label, at in (
            ("All payouts", view.fields.get("return_periods")),
            ("Largest event", view.fields.get("occurrence_return_periods")),
        )
        if at and "basis" in view.fields
    ]
    if not series:
        return []
    span = view.fields["basis"].removeprefix("per_")
    figure = Figure(
        name="exceedance_curve",
        title="Payout by return period",
        x=Axis(title="Return period", unit=f"{span}s", log=True),
        y=Axis(title=f"Payout per {span}", unit="money"),
        series=tuple(series),
    )
    return [figure]
