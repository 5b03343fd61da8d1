"""The covers on rows that their design did not see, and what that lets one recommend."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tailquote.errors import FitError
from tailquote.method import Progress
from tailquote.numerics.resampling import (
    FOLDS,
    affordable_resamples,
    percentile_interval,
    resample_counts,
    splits,
)
from tailquote.records import Floats, Interval, Ints
from tailquote.ruin.position import Position
from tailquote.ruin.result import RuinRecommendation
from tailquote.ruin.solver.choice import designer_for
from tailquote.ruin.solver.criteria import BLOCK
from tailquote.ruin.solver.design import TIE, Designer
from tailquote.ruin.spec import COVERS, CoverName
from tailquote.uncertainty import FEW_PAYOUTS

Choice = Literal["none", "indemnity", "index"]
# The simplest first, so that it wins a tie.
_CHOICES: dict[Choice, str] = {
    "none": "no cover",
    "indemnity": "indemnity cover",
    "index": "index cover",
}
_MOST_DEALS = 20
FEWEST_LOSSES = 30
"""A bootstrap of fewer losses gives intervals that are too narrow to settle a choice."""
_ROWS_TO_DEAL = 5000
_MOST_RESAMPLED_ROWS = 20_000_000


@dataclass(frozen=True)
class Validation:
    rates: dict[CoverName, float]
    resampled: dict[CoverName, Floats]
    """The rates on each bootstrap resample, which all covers share."""
    payouts: Floats
    """Of the contract's cover, row by row, from the fold that left the row out."""
    premiums: Floats
    confidence: float

    def interval(self, cover: CoverName, less: CoverName | None = None) -> Interval:
        """Of a cover's rate, or of its lead over another."""
        values = self.resampled[cover] - (self.resampled[less] if less else 0)
        return percentile_interval(values, self.confidence, "percentile_bootstrap")

    def held_out(self, train: Ints, test: Ints) -> tuple[Floats, Floats]:
        """The scorecard's refit, which is done already: it draws the first deal's folds."""
        return self.payouts[test], self.premiums[test]


def cross_validate(designer: Designer, progress: Progress) -> Validation:
    """Designs every cover again without each fold, and rates the pooled held-out payouts.

    Each cover is charged its loading on those payouts. Charging the fold's own premium instead
    would reward a cover for being underpriced by luck. A short history is dealt into folds
    several times, because much hangs on which large events share one.
    """
    events, spec = designer.events, designer.spec
    size, rng = len(events), np.random.default_rng(spec.seed)
    deals = int(np.clip(_ROWS_TO_DEAL // size, 1, _MOST_DEALS))
    kept, margins = np.empty((2, len(COVERS), deals, size))
    payouts, premiums = np.empty((2, size))
    folds = (fold for _ in range(deals) for fold in splits(np.arange(size), rng))
    for turn, (train, test) in enumerate(folds):
        seen, unseen, deal = events.take(train), events.take(test), turn // FOLDS
        if not seen.loss.any():
            raise FitError("no_losses", "Without one fold of the rows, every loss is zero.")
        designs = designer_for(seen, spec).covers
        for at, cover in enumerate(COVERS):
            parts = designs[cover].rule.parts(unseen)
            position = Position.of(unseen.loss, parts, spec)
            kept[at, deal, test], margins[at, deal, test] = position.kept, position.margins
            if cover == spec.cover and not deal:
                payouts[test] = parts.total
                premiums[test] = designs[cover].rule.parts(seen).premium(spec)
        progress(0.6 * (turn + 1) / (deals * FOLDS))

    def rates(weights: Floats) -> list[float]:
        pooled = weights if deals == 1 else np.tile(weights / deals, deals)
        drifts = margins.reshape(len(COVERS), -1) @ pooled
        return [
            designer.model.rate(spec.criterion_used, claims.ravel(), float(drift), pooled)
            for claims, drift in zip(kept, drifts, strict=True)
        ]

    count = affordable_resamples(spec.resamples, cells=size, most_cells=_MOST_RESAMPLED_ROWS)
    resampled: list[list[float]] = []
    while len(resampled) < count:
        weights = resample_counts(size, rng, block=BLOCK) / size
        # A resample with no loss has no risk on which to compare covers.
        if weights @ events.loss:
            resampled.append(rates(weights))
            progress(0.6 + 0.4 * len(resampled) / count)
    return Validation(
        rates=dict(zip(COVERS, rates(np.full(size, 1 / size)), strict=True)),
        resampled=dict(zip(COVERS, np.array(resampled).T, strict=True)),
        payouts=payouts,
        premiums=premiums,
        confidence=spec.confidence,
    )


def recommend(
    designer: Designer, validation: Validation, events_paid: Mapping[CoverName, int]
) -> tuple[Choice, RuinRecommendation]:
    """The best out of sample of no cover, and of the indemnity and index covers that pay.

    It is conclusive where the interval of its lead over each rival lies above zero, and rests on
    enough losses and payouts: a bootstrap of a few cannot show the miss that has not happened yet.
    """
    choices = [choice for choice in _CHOICES if choice == "none" or events_paid[choice]]
    top = max(validation.rates[choice] for choice in choices)
    best = next(choice for choice in choices if validation.rates[choice] >= top * (1 - TIE))
    rivals = [choice for choice in choices if choice != best]
    close = [r for r in rivals if (validation.interval(best, r).lower or 0) <= TIE * top]
    thin = [r for r in rivals if max(events_paid[best], events_paid[r]) < FEW_PAYOUTS]
    lead = f"Out of sample, {_CHOICES[best]} has the highest decay rate"
    interval = f"the {100 * validation.confidence:g}% bootstrap interval of its lead"
    doubt = _doubt(designer)
    if not rivals:
        reason = "At these loadings, neither indemnity nor index cover is worth buying."
        if doubt:
            reason += f" That settles nothing, because {doubt}."
    elif doubt:
        reason = f"{lead}, but that settles nothing, because {doubt}. Decide on other grounds."
    elif close or thin:
        why = f"{interval} includes zero"
        if not close:
            why = f"its lead rests on fewer than {FEW_PAYOUTS} payouts"
        reason = (
            f"{lead}, but the data cannot tell it from "
            f"{' or '.join(_CHOICES[r] for r in close or thin)}: {why}. Decide on other grounds, "
            "or supply more large events."
        )
    else:
        beaten = " and over ".join(_CHOICES[r] for r in rivals)
        reason = f"{lead}, and {interval} over {beaten} lies above zero."
    return best, RuinRecommendation(
        conclusive=not (doubt or close or thin),
        reason=reason,
        index_advantage=validation.rates["index"] - validation.rates["indemnity"],
        index_advantage_interval=validation.interval("index", "indemnity"),
    )


def _doubt(designer: Designer) -> str | None:
    """Why these rows cannot settle the choice, whatever the bootstrap says."""
    if (losses := np.count_nonzero(designer.events.loss)) < FEWEST_LOSSES:
        return f"only {losses} of the rows hold a loss, and at least {FEWEST_LOSSES} are needed"
    if designer.model.is_highest(designer.covers["none"].rate):
        return "no period in the data makes a loss to speak of"
    return None
