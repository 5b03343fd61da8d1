"""The probability of ruin under a contract, from the surplus itself."""

from collections.abc import Iterator

import numpy as np

from tailquote.contract import Contract
from tailquote.data import Table
from tailquote.errors import FitError, Notice, amount
from tailquote.frequency import Basis
from tailquote.laws import DiscreteLaw
from tailquote.layer import Layer
from tailquote.method import Analysis, Progress, no_progress, stage
from tailquote.records import Floats
from tailquote.ruin.contract import RuinReinsuranceContract
from tailquote.ruin.figures import horizon_figure
from tailquote.ruin.inputs import Events
from tailquote.ruin.notices import POISSON_ASSUMED, remote_notices, tail_notices
from tailquote.ruin.position import Position
from tailquote.ruin.result import HorizonUnit, RuinHorizon, RuinOutlook, RuinSimulationResult
from tailquote.ruin.solver.models import PeriodModel, PoissonModel, SurplusModel
from tailquote.ruin.spec import RuinSimulationSpec
from tailquote.ruin.studies.claims import ExponentialClaims, ResampledClaims
from tailquote.ruin.studies.paths import PeriodSurplus, PoissonSurplus
from tailquote.ruin.studies.rows import check, ruin_contract, with_uncovered
from tailquote.ruin.studies.surplus import Estimate, Surplus

# Claims drawn for one horizon: some ten seconds of work.
MOST_CLAIMS = 2e8
_FEWEST_PATHS = 100
_FEWEST_RUINS = 10
_UNDERFLOW = -700.0
_HORIZON_UNITS: dict[Basis, HorizonUnit] = {
    "per_year": "years",
    "per_event": "events",
    "per_period": "periods",
}


def ruin_simulation(
    contract: Contract, data: Table, spec: RuinSimulationSpec, *, progress: Progress = no_progress
) -> Analysis[RuinSimulationResult]:
    """Simulates x + c·t − Σ(Z − payout), resampling the rows' pairs of claim and index.

    Claims arrive as a Poisson process, and c is (1 + η₀)·E[Z] less the reinsurance premium, for
    each expected event. Exponential tilting makes a rare ruin as cheap to resolve as a common one.
    A `per_period` contract draws exactly one row in each period instead.

    >>> from tailquote.ruin import RuinReinsuranceSpec, calibrate_ruin_reinsurance
    >>> from tailquote.ruin.examples import REINSURANCE, storms
    >>> spec = RuinReinsuranceSpec(**REINSURANCE.spec)
    >>> contract = calibrate_ruin_reinsurance(storms(), spec).contract
    >>> found = ruin_simulation(contract, storms(), RuinSimulationSpec(repeats=200)).result
    >>> found.ruin_probability < found.lundberg_bound < found.without_cover.ruin_probability
    True
    """
    contract = ruin_contract(contract)
    sample = check(contract, data, spec)
    events, insurer, frequency = Events.of(sample), contract.insurer, contract.frequency
    reserve = insurer.reserve if spec.reserve is None else spec.reserve
    parts = contract.rule.parts(events)
    losses, payouts = with_uncovered(contract, data, events, parts)
    # A yearly frequency counts only the events that are covered.
    yearly = frequency.basis == "per_year"
    count = frequency.count * (len(losses) / len(events)) if yearly else 1.0
    mean, exponential = float(losses.mean()), spec.claims == "exponential"
    cover = "none" if exponential else contract.rule.cover
    per_period = frequency.basis == "per_period"
    model = PeriodModel(mean) if per_period else PoissonModel()
    rng = np.random.default_rng(spec.seed)

    def resampled(kept: Floats, drift: float) -> Surplus:
        if per_period:
            net = kept - kept.mean() - drift
            return PeriodSurplus(ResampledClaims(DiscreteLaw.of(net)), drift, reserve)
        return PoissonSurplus(ResampledClaims(DiscreteLaw.of(kept)), drift, reserve)

    def outlook(surplus: Surplus, start: float, end: float) -> RuinOutlook:
        return _outlook(surplus, model, spec, count, rng, stage(progress, start, end))

    margin = insurer.own_loading * mean
    premium, without, exact = 0.0, None, None
    if exponential:
        kind = PeriodSurplus if per_period else PoissonSurplus
        found = outlook(kind(ExponentialClaims(mean), margin, reserve), 0, 1)
        # The deficit at ruin is exponential too, which turns Lundberg's bound into an equality.
        rate = found.lundberg_rate
        exact = model.shown((1 - rate * mean) * np.exp(-rate * reserve))
    elif cover == "none":
        found = outlook(resampled(losses, margin), 0, 1)
    else:
        position, premium = Position.of(losses, payouts, insurer), parts.premium(insurer)
        found = outlook(resampled(position.kept, position.drift), 0, 0.5)
        without = outlook(resampled(losses, margin), 0.5, 1)
    result = RuinSimulationResult(
        **dict(found),
        rows_used=len(losses),
        cover=cover,
        reserve=reserve,
        horizon_unit=_HORIZON_UNITS[frequency.basis],
        premium_per_event=premium,
        exact_probability=exact,
        without_cover=without,
    )
    on_rows = () if exponential else (*tail_notices(losses), *_on_rows(contract, result))
    return Analysis(
        result=result,
        warnings=(*sample.warnings, *on_rows, *_on_paths(result, spec, model)),
        figures=(horizon_figure(result),) if spec.horizons else (),
    )


def _outlook(
    surplus: Surplus,
    model: SurplusModel,
    spec: RuinSimulationSpec,
    events_per_unit: float,
    rng: np.random.Generator,
    progress: Progress,
) -> RuinOutlook:
    horizons = sorted(set(spec.horizons))
    runs = len(horizons) + 1

    def run(turn: int, events: float) -> tuple[Estimate, int]:
        report = stage(progress, turn / runs, (turn + 1) / runs)
        estimate, paths = _estimate(surplus, events, spec.repeats, rng, report)
        if estimate.probability < model.least_probability:
            estimate = Estimate(model.least_probability, 0.0, estimate.ruined)
        return estimate, paths

    ever, repeats = run(0, np.inf) if surplus.drift > 0 else (Estimate(1.0, 0.0, 0), 0)
    finite = []
    for turn, horizon in enumerate(horizons, start=1):
        estimate, paths = run(turn, horizon * events_per_unit)
        resolved = estimate.ruined >= _FEWEST_RUINS or not paths
        finite.append(
            RuinHorizon(
                horizon=horizon,
                ruin_probability=estimate.probability if resolved else None,
                standard_error=estimate.standard_error if resolved else None,
                diffusion_probability=model.shown(
                    surplus.diffusion_probability(horizon * events_per_unit)
                ),
                repeats=paths,
            )
        )
    progress(1.0)
    diffusion = min(surplus.diffusion_rate, model.highest_rate)
    lundberg = min(surplus.lundberg_rate, model.highest_rate)
    return RuinOutlook(
        ruin_probability=ever.probability,
        standard_error=ever.standard_error,
        repeats=repeats,
        diffusion_rate=diffusion,
        diffusion_probability=model.probability(diffusion, surplus.reserve),
        lundberg_rate=lundberg,
        lundberg_bound=model.probability(lundberg, surplus.reserve),
        horizons=finite,
    )


def _estimate(
    surplus: Surplus, horizon: float, repeats: int, rng: np.random.Generator, progress: Progress
) -> tuple[Estimate, int]:
    """The estimate, and the paths that it took."""
    if not surplus.can_be_ruined(horizon):
        return Estimate(0.0, 0.0, 0), 0
    tilt = surplus.tilt_for(horizon)
    if surplus.log_bound(tilt, horizon) < _UNDERFLOW:
        return Estimate(0.0, 0.0, 0), 0
    length = surplus.claims_per_path(tilt, horizon)
    paths = int(min(repeats, MOST_CLAIMS / length))
    if paths < _FEWEST_PATHS:
        raise FitError(
            "simulation_too_long",
            f"Each path would take about {length:,.0f} claims, because the expected profit is so "
            "small beside the reserve. Lower `reserve`, or rely on the calibration's "
            "`lundberg_bound`, which is close to the truth in just this case.",
            field="reserve",
        )
    return surplus.simulate(horizon, tilt, paths, rng, progress), paths


def _on_rows(contract: RuinReinsuranceContract, result: RuinSimulationResult) -> Iterator[Notice]:
    quoted = contract.loading.premium(contract.law, Layer())
    rounding = 1e-12 * abs(contract.law.upper_bound)
    if not np.isclose(result.premium_per_event, quoted, rtol=1e-9, atol=rounding):
        yield Notice(
            code="cover_repriced",
            message=f"On these rows the cover costs {amount(result.premium_per_event)} an event at "
            f"its loadings, against the contract's {amount(quoted)}. The simulation charges the "
            "former, so that a lucky price is not mistaken for protection.",
        )
    elif contract.rule.estimate is not None and quoted:
        yield Notice(
            code="simulated_in_sample",
            message="These are the rows that the index cover was fitted to, which flatters it. "
            "Compare the calibration's cross-validated rates, or give another dataset.",
        )
    if contract.frequency.dispersion > 1:
        yield POISSON_ASSUMED


def _on_paths(
    result: RuinSimulationResult, spec: RuinSimulationSpec, model: SurplusModel
) -> Iterator[Notice]:
    if not result.lundberg_rate:
        yield Notice(
            code="ruin_certain",
            message="On these rows the cover's loading takes the insurer's whole margin, so ruin "
            "is certain in the end, from any reserve.",
        )
    outlooks = [result, *filter(None, [result.without_cover])]
    finite = [one for outlook in outlooks for one in outlook.horizons]
    runs = [outlook.repeats for outlook in outlooks] + [one.repeats for one in finite]
    if cut := [paths for paths in runs if 0 < paths < spec.repeats]:
        yield Notice(
            code="repeats_reduced",
            message=f"Paths are long, so as few as {min(cut):,} of the {spec.repeats:,} asked for "
            "were simulated. The standard errors allow for that.",
        )
    shown = [one.ruin_probability for one in outlooks] + [one.ruin_probability for one in finite]
    yield from remote_notices(model, shown)
    if any(one.ruin_probability is None for one in finite):
        yield Notice(
            code="horizon_not_resolved",
            message="Within some horizon too few paths were ruined to give a probability, so it "
            "is null. Raise `repeats`, or lengthen the horizon.",
        )
