"""What a cover pays and costs, and where that leaves the insurer."""

from dataclasses import dataclass
from typing import Protocol

from tailquote.records import Floats


class Loadings(Protocol):
    @property
    def own_loading(self) -> float: ...
    @property
    def indemnity_loading(self) -> float: ...
    @property
    def index_loading(self) -> float: ...


@dataclass(frozen=True)
class Parts:
    """What each event recovers on the index, and as indemnity."""

    index: Floats
    indemnity: Floats

    @property
    def total(self) -> Floats:
        return self.index + self.indemnity

    def cost(self, loadings: Loadings) -> Floats:
        """The loadings on each event's payout."""
        return loadings.index_loading * self.index + loadings.indemnity_loading * self.indemnity

    def premium(self, loadings: Loadings) -> float:
        """Per event."""
        return float((self.total + self.cost(loadings)).mean())


@dataclass(frozen=True)
class Position:
    """What each event leaves the insurer with."""

    kept: Floats
    """The claim less the payout."""
    margins: Floats
    """The loading earned less the loadings paid, whose mean is the expected profit."""

    @classmethod
    def of(cls, loss: Floats, parts: Parts, loadings: Loadings) -> "Position":
        return cls(loss - parts.total, loadings.own_loading * loss - parts.cost(loadings))

    @property
    def drift(self) -> float:
        return float(self.margins.mean())
