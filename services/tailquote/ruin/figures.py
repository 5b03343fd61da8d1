"""Charts of the covers and of ruin."""

from collections.abc import Mapping, Sequence

import numpy as np

from tailquote.figures import Axis, Figure, Mark, Series, Tone
from tailquote.ruin.result import RuinHorizon, RuinReinsuranceResult, RuinSimulationResult
from tailquote.ruin.solver.design import Designer
from tailquote.ruin.spec import ON_INDEX, CoverName
from tailquote.scorecard import payout_against_loss

_NAMES: dict[CoverName, str] = {
    "none": "No cover",
    "indemnity": "Indemnity",
    "index": "Index",
    "derivative": "Derivative",
    "blended": "Blended",
}
_RUIN = Axis(title="Probability of ruin", unit="probability", log=True)
# Lower probabilities would squeeze the ones that matter into the top of the chart.
_LOWEST_SHOWN = 1e-9


def calibration_figures(designer: Designer, result: RuinReinsuranceResult) -> tuple[Figure, ...]:
    least = designer.model.least_probability
    figures = [
        _against_reserve(result, least),
        _against_loading(result, least),
        _against_index(designer, result),
    ]
    if result.recommended:
        figures.append(_rates(result))
    if result.cover in ON_INDEX:
        paid = designer.covers[result.cover].rule.parts(designer.events).total
        figures.append(payout_against_loss(designer.events.loss, paid))
    return tuple(figures)


def _lines(
    x: Sequence[float], curves: Mapping[CoverName, Sequence[float]], least: float
) -> list[Series]:
    """Each curve stops where it is too low to matter, or reaches the `least` probability given."""
    lowest = max(min(_LOWEST_SHOWN, min(max(curves.values(), key=sum)) / 10), least)
    lines = []
    for cover, values in curves.items():
        shown = np.where(np.array(values) > lowest, values, np.nan)
        tone: Tone = "muted" if cover == "none" else "normal"
        lines.append(Series.of(_NAMES[cover], "line", x, shown, tone=tone))
    return [line for line in lines if line.x]


def _against_reserve(result: RuinReinsuranceResult, least: float) -> Figure:
    curve = result.curves.ruin_against_reserve
    return Figure(
        name="ruin_against_reserve",
        title="Ruin against reserve",
        x=Axis(title="Reserve", unit="money"),
        y=_RUIN,
        series=(
            *_lines(curve.reserves, curve.ruin_probabilities, least),
            Series(name="Reserve held", mark="vertical", x=(result.reserve,), tone="muted"),
            Series(
                name="Target", mark="horizontal", y=(result.target_ruin_probability,), tone="alert"
            ),
        ),
        note="In sample. A steeper line needs less reserve to reach the target.",
    )


def _against_loading(result: RuinReinsuranceResult, least: float) -> Figure:
    curve = result.curves.ruin_against_loading
    uninsured = [result.covers["none"].ruin_probability] * len(curve.loadings)
    series = _lines(curve.loadings, {"none": uninsured, **curve.ruin_probabilities}, least)
    if (tie := result.break_even_index_loading) is not None:
        series.append(Series(name="Break-even loading", mark="vertical", x=(tie,), tone="alert"))
    return Figure(
        name="ruin_against_loading",
        title="Ruin against the price of cover",
        x=Axis(title="Reinsurance loading", unit="share"),
        y=_RUIN,
        series=series,
        note="In sample. Below the break-even loading, index cover beats the indemnity offered.",
    )


def _against_index(designer: Designer, result: RuinReinsuranceResult) -> Figure:
    curve, events = result.curves.payout_against_index, designer.events
    if len(designer.spec.index) == 1:
        axis, at = Axis(title=designer.spec.index[0]), events.index[:, 0]
    else:
        axis = Axis(title="Loss estimated from the indices", unit="money")
        at = designer.index_design.estimate(events.index)
    names = _NAMES | {"blended": "Blended, index part"}
    return Figure(
        name="payout_against_index",
        title="Payout against index",
        x=axis,
        y=Axis(title="Loss or payout", unit="money"),
        series=(
            Series.of("Losses", "points", at, events.loss, tone="muted"),
            *(Series.of(names[c], "line", curve.index, paid) for c, paid in curve.payouts.items()),
        ),
        note="Each cover pays its estimate of the loss, less a retention.",
    )


def _rates(result: RuinReinsuranceResult) -> Figure:
    names, covers = [_NAMES[cover] for cover in result.covers], result.covers.values()
    base = result.covers["none"].decay_rate
    return Figure(
        name="cross_validated_rates",
        title="Decay rates in and out of sample",
        x=Axis(title="Cover"),
        y=Axis(title="Decay rate ÷ that with no cover"),
        series=(
            Series.bars("In sample", names, [c.decay_rate / base for c in covers], tone="muted"),
            Series.bars(
                "Cross-validated", names, [(c.cross_validated_rate or 0) / base for c in covers]
            ),
        ),
        note="Twice the rate needs half the reserve. Trust the cross-validated bars.",
    )


def horizon_figure(result: RuinSimulationResult) -> Figure:
    times = [one.horizon for one in result.horizons]

    def line(name: str, values: Sequence[float | None], tone: Tone = "normal") -> Series:
        mark: Mark = "line" if len(times) > 1 else "points"
        return Series.of(name, mark, times, [value or np.nan for value in values], tone=tone)

    def simulated(horizons: Sequence[RuinHorizon]) -> list[float | None]:
        return [one.ruin_probability for one in horizons]

    series = [
        line("Simulated", simulated(result.horizons)),
        line("Diffusion approximation", [one.diffusion_probability for one in result.horizons]),
    ]
    if result.without_cover:
        series.append(
            line("Simulated, no cover", simulated(result.without_cover.horizons), "muted")
        )
    if result.ruin_probability:
        series.append(
            Series(
                name="Ever ruined", mark="horizontal", y=(result.ruin_probability,), tone="alert"
            )
        )
    return Figure(
        name="ruin_against_horizon",
        title="Ruin against horizon",
        x=Axis(title="Horizon", unit=result.horizon_unit, log=True),
        y=_RUIN,
        series=tuple(one for one in series if one.y),
        note="The approximation has no jumps, so it misses early ruin by a few large claims.",
    )
