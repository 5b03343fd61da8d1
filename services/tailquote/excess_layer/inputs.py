"""The losses in order of size, and the tails that can be cut from them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailquote.data import Flags, Losses, Numbers, Sample, Table, prepare
from tailquote.errors import InputError, amount
from tailquote.excess_layer.spec import ExcessLayerSpec, TailDiagnosticsSpec
from tailquote.records import Bools, Floats
from tailquote.tails import FEWEST_EXCEEDANCES, GpdFit, fit_gpd

# Above it, any loss ÷ threshold is finite.
LEAST_THRESHOLD = 1e-100


@dataclass(frozen=True)
class Tail:
    """The largest losses, descending. Where there are ties, the last may equal the threshold."""

    losses: Floats
    censored: Bools
    threshold: float

    @property
    def count(self) -> int:
        return len(self.losses)

    @property
    def log_excesses(self) -> Floats:
        return np.log1p((self.losses - self.threshold) / self.threshold)

    def without_ties(self) -> "Tail":
        above = np.count_nonzero(self.losses > self.threshold)
        return Tail(self.losses[:above], self.censored[:above], self.threshold)

    def fit_gpd(self) -> GpdFit:
        """Leaves out ties with the threshold, as an excess of 0 makes the likelihood unbounded."""
        above = self.without_ties()
        return fit_gpd(above.losses - self.threshold, above.censored)

    @cached_property
    def survival_steps(self) -> tuple[Floats, Floats]:
        """Kaplan and Meier's survival within the tail, just below and just above each loss."""
        kept = np.where(self.censored, 1.0, 1 - 1 / np.arange(1, self.count + 1))
        after = np.cumprod(kept[::-1], dtype=np.float64)[::-1]
        return np.append(after[1:], 1.0), after


@dataclass(frozen=True)
class RankedLosses:
    """Descending. Of equal losses a censored one comes first, as its true size is larger."""

    losses: Floats
    censored: Bools
    recorded: Floats
    """Before `trend`, which would scatter a heap at a policy limit."""

    @classmethod
    def read(
        cls, data: Table, spec: ExcessLayerSpec | TailDiagnosticsSpec
    ) -> tuple["RankedLosses", Sample]:
        sample = prepare(
            data,
            spec,
            loss=Losses(spec.loss),
            censored=Flags(spec.censored) if spec.censored else None,
            recorded=Numbers(spec.loss, severe="sum", detrended=True) if spec.trend else None,
        )
        losses = sample["loss"]
        censored = sample["censored"] == 1 if spec.censored else np.zeros(len(losses), dtype=bool)
        order = (np.lexsort((censored, losses)) if spec.censored else np.argsort(losses))[::-1]
        ranked = losses[order]
        recorded = sample["recorded"][order] if spec.trend else ranked
        return cls(ranked, censored[order], recorded), sample

    @property
    def rows(self) -> int:
        return len(self.losses)

    @cached_property
    def usable_counts(self) -> range:
        """The tail counts that leave a positive threshold with enough uncensored losses above."""
        enough = np.flatnonzero(~self.censored)[FEWEST_EXCEEDANCES - 1 :]
        if not len(enough):
            return range(0)
        fewest = int(np.count_nonzero(self.losses >= self.losses[enough[0]]))
        return range(fewest, int(np.count_nonzero(self.losses > LEAST_THRESHOLD)))

    def largest(self, count: int) -> Tail:
        """The `count` largest losses, with the next as the threshold."""
        if count >= self.rows:
            raise InputError(
                "tail_count_too_large",
                f"`tail_count` is {count:,}, and must be below the {self.rows:,} losses, because "
                "the threshold is the next loss down. Lower it.",
                field="tail_count",
            )
        return Tail(self.losses[:count], self.censored[:count], float(self.losses[count]))

    def above(self, threshold: float) -> Tail:
        count = np.count_nonzero(self.losses > threshold)
        if not count:
            raise InputError(
                "threshold_above_data",
                f"No loss is above the `threshold` of {amount(threshold)}: the largest is "
                f"{amount(self.losses[0])}. Lower it, and check that it is in the data's unit. A "
                "quote can still attach above the data.",
                field="threshold",
            )
        return Tail(self.losses[:count], self.censored[:count], threshold)
