"""The probability of ruin under a contract, from the surplus itself."""

from collections.abc import Iterator

import numpy as np

from tailquote.contract import Contract
from tailquote.data import Sample, Table, find_column
from tailquote.errors import FitError, InputError, Notice, amount
from tailquote.laws import DiscreteLaw
from tailquote.layer import Layer
from tailquote.method import Analysis, Progress, no_progress, stage
from tailquote.ruin.contract import RuinReinsuranceContract
from tailquote.ruin.figures import horizon_figure
from tailquote.ruin.inputs import Events, read_sample
from tailquote.ruin.notices import POISSON_ASSUMED, tail_notices
from tailquote.ruin.position import Position
from tailquote.ruin.result import RuinHorizon, RuinOutlook, RuinSimulationResult
from tailquote.ruin.spec import RuinSimulationSpec
from tailquote.ruin.studies.surplus import Estimate, ExponentialClaims, ResampledClaims, Surplus
from tailquote.specs import DataSpec

# Claims drawn for one horizon: some ten seconds of work.
MOST_CLAIMS = 2e8
_FEWEST_PATHS = 100
_FEWEST_RUINS = 10
_UNDERFLOW = -700.0


def _ruin_contract(contract: Contract) -> RuinReinsuranceContract:
    if not isinstance(contract, RuinReinsuranceContract):
        raise InputError(
            "wrong_contract",
            f"`ruin_simulation` needs a `ruin_reinsurance` contract, which holds the insurer's "
            f"loading and reserve, and this one is from `{contract.method}`. Calibrate "
            "`ruin_reinsurance` and give its `contract_id`.",
            field="contract_id",
        )
    return contract


def check(contract: Contract, data: Table, spec: RuinSimulationSpec) -> Sample:
    """The rows to resample, prepared as the calibration's were."""
    contract = _ruin_contract(contract)
    rule, insurer = contract.rule, contract.insurer
    rows = DataSpec(method=spec.method, where=insurer.where, trend=insurer.trend)
    # Reading the index even for an indemnity cover leaves out the rows that the calibration did.
    held = all(find_column(data, name) for name in rule.index)
    return read_sample(data, rows, rule.loss, rule.index if held or rule.estimate else ())


def ruin_simulation(
    contract: Contract, data: Table, spec: RuinSimulationSpec, *, progress: Progress = no_progress
) -> Analysis[RuinSimulationResult]:
    """Simulates x + c·t − Σ(Z − payout), resampling the rows' pairs of claim and index.

    Claims arrive as a Poisson process, and c is (1 + η₀)·E[Z] less the reinsurance premium, for
    each expected event. Exponential tilting makes a rare ruin as cheap to resolve as a common one.

    >>> from tailquote.ruin import RuinReinsuranceSpec, calibrate_ruin_reinsurance
    >>> from tailquote.ruin.examples import REINSURANCE, storms
    >>> spec = RuinReinsuranceSpec(**REINSURANCE.spec)
    >>> contract = calibrate_ruin_reinsurance(storms(), spec).contract
    >>> found = ruin_simulation(contract, storms(), RuinSimulationSpec(repeats=200)).result
    >>> found.ruin_probability < found.lundberg_bound < found.without_cover.ruin_probability
    True
    """
    contract = _ruin_contract(contract)
    sample = check(contract, data, spec)
    events, insurer, frequency = Events.of(sample), contract.insurer, contract.frequency
    reserve = insurer.reserve if spec.reserve is None else spec.reserve
    mean, exponential = float(events.loss.mean()), spec.claims == "exponential"
    cover = "none" if exponential else contract.rule.cover
    claims = (
        ExponentialClaims(mean) if exponential else ResampledClaims(DiscreteLaw.of(events.loss))
    )
    bare = Surplus(claims, insurer.own_loading * mean, reserve)
    rng = np.random.default_rng(spec.seed)

    def outlook(surplus: Surplus, start: float, end: float) -> RuinOutlook:
        return _outlook(surplus, spec, frequency.count, rng, stage(progress, start, end))

    premium, without, exact = 0.0, None, None
    if cover == "none":
        found = outlook(bare, 0, 1)
    else:
        parts = contract.rule.parts(events)
        position, premium = Position.of(events.loss, parts, insurer), parts.premium(insurer)
        kept = ResampledClaims(DiscreteLaw.of(position.kept))
        found = outlook(Surplus(kept, position.drift, reserve), 0, 0.5)
        without = outlook(bare, 0.5, 1)
    if exponential:
        growth = 1 + insurer.own_loading
        exact = float(np.exp(-insurer.own_loading * reserve / (growth * mean)) / growth)
    result = RuinSimulationResult(
        **dict(found),
        rows_used=len(events),
        cover=cover,
        reserve=reserve,
        horizon_unit="years" if frequency.basis == "per_year" else "events",
        premium_per_event=premium,
        exact_probability=exact,
        without_cover=without,
    )
    on_rows = () if exponential else (*tail_notices(events.loss), *_on_rows(contract, result))
    return Analysis(
        result=result,
        warnings=(*sample.warnings, *on_rows, *_on_paths(result, spec)),
        figures=(horizon_figure(result),) if spec.horizons else (),
    )


def _outlook(
    surplus: Surplus,
    spec: RuinSimulationSpec,
    events_per_unit: float,
    rng: np.random.Generator,
    progress: Progress,
) -> RuinOutlook:
    horizons = sorted(set(spec.horizons))
    runs = len(horizons) + 1

    def run(turn: int, events: float) -> tuple[Estimate, int]:
        report = stage(progress, turn / runs, (turn + 1) / runs)
        return _estimate(surplus, events, spec.repeats, rng, report)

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
                diffusion_probability=surplus.diffusion_probability(horizon * events_per_unit),
                repeats=paths,
            )
        )
    progress(1.0)
    return RuinOutlook(
        ruin_probability=ever.probability,
        standard_error=ever.standard_error,
        repeats=repeats,
        diffusion_rate=surplus.diffusion_rate,
        diffusion_probability=np.exp(-surplus.diffusion_rate * surplus.reserve),
        lundberg_rate=surplus.lundberg_rate,
        lundberg_bound=np.exp(-surplus.lundberg_rate * surplus.reserve),
        horizons=finite,
    )


def _estimate(
    surplus: Surplus, horizon: float, repeats: int, rng: np.random.Generator, progress: Progress
) -> tuple[Estimate, int]:
    """The estimate, and the paths that it took."""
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
    if not np.isclose(result.premium_per_event, quoted, rtol=1e-9, atol=0):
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
    if contract.frequency.dispersion > 1 or contract.frequency.basis == "per_period":
        yield POISSON_ASSUMED


def _on_paths(result: RuinSimulationResult, spec: RuinSimulationSpec) -> Iterator[Notice]:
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
    if any(one.ruin_probability is None for one in finite):
        yield Notice(
            code="horizon_not_resolved",
            message="Within some horizon too few paths were ruined to give a probability, so it "
            "is null. Raise `repeats`, or lengthen the horizon.",
        )
