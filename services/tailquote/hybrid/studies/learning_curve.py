"""Whether two steps beat one when losses are scarce and index values are not."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from tailquote.data import Table
from tailquote.errors import FitError, InputError, Notice, listing
from tailquote.hybrid.figures import learning_figures
from tailquote.hybrid.formula import ROUNDING
from tailquote.hybrid.inputs import Events, Limits, find_limits, least_exceedances, read_events
from tailquote.hybrid.notices import fit_notices
from tailquote.hybrid.result import HybridLearningCurveResult, HybridLearningPoint
from tailquote.hybrid.solver.criterion import Criterion
from tailquote.hybrid.solver.design import Setting
from tailquote.hybrid.solver.search import THOROUGH
from tailquote.hybrid.solver.space import Space
from tailquote.hybrid.solver.survey import REACH, line_through
from tailquote.hybrid.spec import HybridLearningCurveSpec, HybridSpec
from tailquote.hybrid.tail.fit import fit_tail
from tailquote.hybrid.tail.models import RegressionTail, Tail
from tailquote.method import Analysis, Progress, no_progress
from tailquote.records import Bools, Floats, Ints

DEFAULT_SIZES = 8
PAYOUTS_ON_LINE = 20
PAYOUTS_AT_RANDOM = 20
MOST_INDEX_ROWS = 20_000
# Shuffles × sizes × rows, which takes some minutes.
MOST_WORK = 1e9


def check_hybrid_learning_curve(data: Table, spec: HybridLearningCurveSpec) -> None:
    events = read_events(data, spec)
    _sizes(events, find_limits(events, HybridSpec.like(spec)), spec)


def hybrid_learning_curve(
    data: Table, spec: HybridLearningCurveSpec, *, progress: Progress = no_progress
) -> Analysis[HybridLearningCurveResult]:
    """The error sup_θ |criterion from n losses − criterion from all|, for both estimators.

    This is Algorithm 1 of Lopez and Nkameni (2025), averaged over shuffles. The threshold, the cap
    and the scale of price aversion come from all rows, so that a θ is the same cover at every n.

    >>> from tailquote.hybrid.examples import simulated_paper_losses
    >>> spec = HybridLearningCurveSpec(loss="loss", index=["index"], sizes=[200, 1000], repeats=3)
    >>> last = hybrid_learning_curve(simulated_paper_losses(1000), spec).result.points[-1]
    >>> last.one_step_error, last.two_step_error < 0.01
    (0.0, True)
    """
    events = read_events(data, spec)
    setting = Setting.fit(events, HybridSpec.like(spec))
    sizes = _sizes(events, setting.limits, spec)
    rng = np.random.default_rng(spec.seed)
    reference = _Reference.of(setting, rng)
    trials: dict[int, list[_Trial]] = {size: [] for size in sizes}
    for repeat in range(spec.repeats):
        order = rng.permutation(len(events.loss))
        for size in sizes:
            if trial := reference.trial(order, size):
                trials[size].append(trial)
        progress((repeat + 1) / spec.repeats)

    points = tuple(_average(size, own) for size, own in trials.items() if own)
    if not points:
        raise FitError(
            "too_few_exceedances",
            f"No shuffle left the {least_exceedances(spec)} losses above the threshold that the "
            "tail needs. Raise `sizes`, or lower `threshold`.",
            field="sizes",
        )
    warnings = [*events.warnings, *fit_notices(setting)]
    if short := [size for size, own in trials.items() if len(own) < spec.repeats]:
        message = (
            f"At {listing(short)} rows, some shuffles left too few exceedances to fit the tail. "
            "They are left out for both estimators, as is a size where all of them did."
        )
        warnings.append(Notice(code="shuffles_left_out", message=message))
    result = HybridLearningCurveResult(
        rows_used=len(events.loss),
        threshold=setting.limits.threshold,
        payouts_compared=len(reference.thetas),
        tail_fit=setting.tail,
        points=points,
        conclusion=_conclusion(points, len(events.loss)),
    )
    return Analysis(result=result, warnings=tuple(warnings), figures=learning_figures(points))


def _sizes(events: Events, limits: Limits, spec: HybridLearningCurveSpec) -> list[int]:
    rows = len(events.loss)
    # Twice the exceedances that a fit needs, on average.
    first = min(2 * least_exceedances(spec) * rows / limits.exceedances, 0.75 * rows)
    default = [int(float(f"{size:.2g}")) for size in np.geomspace(first, rows, DEFAULT_SIZES)[:-1]]
    sizes = sorted(set(spec.sizes or [*(size for size in default if size < rows), rows]))
    if sizes[-1] > rows:
        raise InputError(
            "size_above_rows",
            f"A size of {sizes[-1]:,} is more than the {rows:,} rows in use. Lower `sizes`.",
            field="sizes",
        )
    if spec.repeats * len(sizes) * rows > MOST_WORK:
        raise InputError(
            "study_too_large",
            f"{spec.repeats} shuffles of {rows:,} rows at {len(sizes)} sizes would take too long. "
            "Lower `repeats`, or give fewer `sizes`.",
            field="repeats",
        )
    return sizes


class _Errors(NamedTuple):
    """How far one estimator's criterion is from that on all rows."""

    largest: float
    at_known_premium: float
    regret: float


class _Trial(NamedTuple):
    """One shuffle at one size."""

    one_step: _Errors
    two_step: _Errors
    tail: Tail


@dataclass(frozen=True)
class _Reference:
    """The one-step criterion on all rows, at the payouts to compare."""

    setting: Setting
    criterion: Criterion
    thetas: Floats
    values: Floats
    aversions: Floats
    affordable: Bools

    @classmethod
    def of(cls, setting: Setting, rng: np.random.Generator) -> "_Reference":
        criterion, limits = setting.criterion(), setting.limits
        best = np.array(setting.best().rule.theta)
        space = Space.of(criterion.thinned(THOROUGH.rows))
        spread = space.thetas(space.starts(PAYOUTS_AT_RANDOM * (len(best) - 1), rng))
        thetas = np.vstack([best, line_through(criterion, best, PAYOUTS_ON_LINE), spread])
        values = criterion(thetas)
        premiums = values.premium * limits.threshold
        # With no cap, some of these would pay absurd sums that nobody would consider.
        keep = premiums <= REACH * max(limits.capped_premium, premiums[0])
        affordable = premiums <= (limits.budget or np.inf) * (1 + 10 * ROUNDING)
        scores = criterion.utility(values.equivalent)
        aversions = criterion.aversion(values.premium[keep])
        return cls(setting, criterion, thetas[keep], scores[keep], aversions, affordable[keep])

    def trial(self, order: Ints, size: int) -> _Trial | None:
        """None where the first `size` rows of this order cannot give a tail."""
        whole, spec, s = self.setting, self.setting.spec, self.setting.limits.threshold
        known = np.sort(order[:size])
        events = whole.events.part(known)
        if np.count_nonzero(events.loss > s) < least_exceedances(spec):
            return None
        try:
            tail = fit_tail(spec.tail_model, events.loss, events.index, s, spec.minimum)
        except FitError:
            return None
        losses, small_premium = whole.loss_rows(known)
        one = replace(self.criterion, losses=losses, small_premium=small_premium)
        two = replace(one, index_rows=whole.index_rows(tail, MOST_INDEX_ROWS))
        return _Trial(self._errors(one), self._errors(two), tail)

    def _errors(self, criterion: Criterion) -> _Errors:
        found = criterion(self.thetas)
        estimates = criterion.utility(found.equivalent)
        repriced = found.equivalent + criterion.aversion(found.premium) - self.aversions
        pick = np.where(self.affordable, estimates, -np.inf).argmax()
        return _Errors(
            largest=np.abs(estimates - self.values).max(),
            at_known_premium=np.abs(criterion.utility(repriced) - self.values).max(),
            regret=self.values[self.affordable].max() - self.values[pick],
        )


def _average(size: int, trials: Sequence[_Trial]) -> HybridLearningPoint:
    one = _Errors(*np.mean([trial.one_step for trial in trials], axis=0))
    two = _Errors(*np.mean([trial.two_step for trial in trials], axis=0))
    gains = np.array([trial.one_step.largest - trial.two_step.largest for trial in trials])
    noise = float(gains.std(ddof=1) / np.sqrt(len(gains))) if len(gains) > 1 else None
    better: Literal["one_step", "two_step", "neither"] = "neither"
    if noise is not None and abs(gains.mean()) > 2 * noise:
        better = "two_step" if gains.mean() > 0 else "one_step"
    fits = [t.tail.coefficients for t in trials if isinstance(t.tail, RegressionTail)]
    return HybridLearningPoint(
        size=size,
        repeats_used=len(trials),
        one_step_error=one.largest,
        two_step_error=two.largest,
        one_step_error_at_known_premium=one.at_known_premium,
        two_step_error_at_known_premium=two.at_known_premium,
        difference_standard_error=noise,
        two_step_wins=np.mean(gains > 0),
        one_step_regret=one.regret,
        two_step_regret=two.regret,
        better=better,
        tail_coefficients=tuple(np.mean(fits, axis=0)) if fits else None,
        tail_coefficient_deviations=tuple(np.std(fits, axis=0)) if fits else None,
        tail_index_range=tuple(np.mean([trial.tail.tail_index_range for trial in trials], axis=0)),
    )


def _conclusion(points: Sequence[HybridLearningPoint], rows: int) -> str:
    phrases = {
        "two_step": "Two steps have the smaller error",
        "one_step": "One step has the smaller error",
        "neither": "The shuffles do not tell them apart",
    }
    sentences = [
        f"{phrase} where the number of known losses is {listing(sizes, most=DEFAULT_SIZES)}."
        for verdict, phrase in phrases.items()
        if (sizes := [p.size for p in points if p.better == verdict and p.size < rows])
    ]
    return " ".join(sentences) or "With every loss known, one step is the reference itself."
