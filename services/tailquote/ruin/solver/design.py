"""The five covers that make the decay rate largest on a set of rows, under either model."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from tailquote.ruin.estimators.copula import CopulaEstimator
from tailquote.ruin.estimators.curves import LossEstimate
from tailquote.ruin.estimators.regression import Estimator, IsotonicEstimator, LinearEstimator
from tailquote.ruin.inputs import Events
from tailquote.ruin.rule import RuinRule
from tailquote.ruin.solver.models import SurplusModel
from tailquote.ruin.spec import CoverName, RuinReinsuranceSpec

# A relative gain below this is rounding.
TIE = 1e-9

_ESTIMATORS: dict[str, Callable[[Events], Estimator]] = {
    "isotonic": IsotonicEstimator,
    "linear": LinearEstimator,
    "copula": CopulaEstimator,
}


@dataclass(frozen=True)
class Design:
    rule: RuinRule
    rate: float
    """Under the spec's criterion."""
    on_mean: bool = False
    """The diffusion design was kept, because it has the better Lundberg rate."""
    profit_kept: float = 0.0
    """The share of the insurer's margin that is left. It is set only at the highest rate."""

    @property
    def merit(self) -> float:
        """Orders designs by their rate, and those at the highest rate by their cost."""
        return self.rate * (1 + self.profit_kept)

    def beats(self, other: "Design") -> bool:
        return self.merit > other.merit * (1 + TIE)


@dataclass(frozen=True, kw_only=True)
class IndexDesign(Design):
    """A cover that pays its estimate of the loss, less a retention."""

    estimate: LossEstimate
    retention: float


class Designer(ABC):
    """Fits the estimate of the loss once, and designs covers on it at any loading."""

    def __init__(self, events: Events, spec: RuinReinsuranceSpec, model: SurplusModel) -> None:
        self.events, self.spec, self.model = events, spec, model
        self.estimator = _ESTIMATORS[spec.conditional_mean](events)
        self.mean = self.estimator(0.0)
        self._means = self.mean(events.index)
        self._margin = spec.own_loading * float(events.loss.mean())
        self._uninsured = model.rate(spec.criterion_used, events.loss, self._margin)

    @cached_property
    def index_design(self) -> IndexDesign:
        return self.on_index("index", self.spec.index_loading)

    @cached_property
    def covers(self) -> dict[CoverName, Design]:
        indemnity = self.indemnity(self.spec.indemnity_loading)
        return {
            "none": Design(self._rule("none"), self._uninsured),
            "indemnity": indemnity,
            "index": self.index_design,
            "derivative": self.on_index("derivative", self.spec.index_loading),
            "blended": self._blended(indemnity, self.index_design),
        }

    @abstractmethod
    def indemnity(self, loading: float) -> Design: ...

    @abstractmethod
    def on_index(self, cover: CoverName, loading: float) -> IndexDesign:
        """The `index` cover or the `derivative`."""

    @abstractmethod
    def _blended(self, indemnity: Design, index: IndexDesign) -> Design: ...

    def _rule(self, cover: CoverName, **terms: Any) -> RuinRule:
        return RuinRule(cover=cover, loss=self.spec.loss, index=self.spec.index, **terms)
