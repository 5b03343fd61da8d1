"""Laws drawn from an averaged tail's posterior, in the form that a contract keeps."""

import numpy as np

from tailquote.packed import PackedFloats, PackedInts
from tailquote.records import FloatArray, Floats, Ints, Record
from tailquote.tails.averaged.families import FAMILIES

# Nodes lie this share of their distance apart, in logarithms, up to e^70 times the threshold.
_NODE_GROWTH, _FARTHEST = 0.035, 70.0
# No chance falls below e^−600, so none underflows.
_LARGEST_HAZARD = 600.0


class TailDraws(Record):
    """Each law has Pareto pieces up to its own threshold, and its family's tail above that.

    The last four vectors have one entry for each law.
    """

    knots: FloatArray
    """The ends of the pieces."""
    first_threshold: int
    """The position of the lowest knot that is a threshold."""
    spread: float
    """The usual logarithm of a loss ÷ that threshold, which sets how fine a table must be."""
    piece_hazards: PackedFloats
    """What each piece adds to −ln P(X > x): all the laws' first piece, then their second."""
    families: PackedInts
    """Positions in `FAMILIES`."""
    thresholds: PackedInts
    """Positions in `knots`."""
    slopes: PackedFloats
    curvatures: PackedFloats

    def take(self, chosen: Ints) -> "TailDraws":
        vectors = ("families", "thresholds", "slopes", "curvatures")
        return self.replace(
            piece_hazards=self._pieces[:, chosen].ravel(),
            **{name: getattr(self, name)[chosen] for name in vectors},
        )

    @property
    def _pieces(self) -> Floats:
        return self.piece_hazards.reshape(-1, len(self.slopes))

    def nodes(self, largest: float | None = None) -> Floats:
        """Amounts between which every law is nearly Pareto, ending at the `largest` loss."""
        unit = 2 * self.spread
        steps = np.arange(_NODE_GROWTH, np.log1p(_FARTHEST / unit), _NODE_GROWTH)
        tail = self.knots[self.first_threshold] * np.exp(unit * np.expm1(steps))
        nodes = np.union1d(self.knots, tail)
        return nodes if largest is None else np.append(nodes[nodes < largest], largest)

    def hazards(self, amounts: Floats) -> Floats:
        """−ln P(X > amount), with a row for each amount and a column for each law."""
        logs, log_knots = np.log(np.maximum(amounts, self.knots[0])), np.log(self.knots)
        crossed = np.clip((logs[:, None] - log_knots[:-1]) / np.diff(log_knots), 0, 1)
        below = np.arange(len(log_knots) - 1)[:, None] < self.thresholds
        hazards = crossed @ np.where(below, self._pieces, 0.0)
        for number, family in enumerate(FAMILIES.values()):
            laws = np.flatnonzero(self.families == number)
            z = np.maximum(logs[:, None] - log_knots[self.thresholds[laws]], 0)
            hazards[:, laws] += self.slopes[laws] * family.hazard(z, self.curvatures[laws])
        return np.asarray(np.minimum(hazards, _LARGEST_HAZARD))
