"""The copies that each storm stands for: shifted across its track, with its wind varied."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from tailquote.catastrophe.geometry.sphere import EARTH_RADIUS_KM
from tailquote.records import Floats, Ints

# Two Fibonacci numbers: copy k takes the wind factor 34 k (modulo 55) places on, which spreads
# the pairs of shift and wind more evenly than any other step.
COPIES = 55
_LATTICE_STEP = 34


@dataclass(frozen=True)
class Copies:
    """Equally likely copies, which are the same whatever the site."""

    shifts: Floats
    """To the left of the track, ascending."""
    factors: Floats | None = None
    """Storms × copies: what multiplies the wind. None for the real storms."""
    wind_step: float = 0
    """A copy's winds are rounded to this, as the record's are, unless it is 0."""

    @classmethod
    def real(cls) -> Self:
        return cls(np.zeros(1))

    @classmethod
    def of(
        cls, storms: int, smoothing_km: float, wind_variation: float, wind_step: float, seed: int
    ) -> Self:
        """Shifts are evenly spaced quantiles of a normal law, and factors those of a lognormal."""
        normal = ndtri((np.arange(COPIES) + 0.5) / COPIES)
        factors = np.exp(wind_variation * normal)
        starts = np.random.default_rng(seed).integers(COPIES, size=(storms, 1))
        places = (starts + _LATTICE_STEP * np.arange(COPIES)) % COPIES
        shifts = normal * smoothing_km / EARTH_RADIUS_KM
        return cls(shifts, (factors / factors.mean())[places], wind_step)

    @property
    def count(self) -> int:
        return len(self.shifts)

    @property
    def reach(self) -> float:
        """The furthest that a copy strays from its storm, which is at the mitre of a turn."""
        return float(np.sqrt(2) * self.shifts[-1])

    def weakest_reaching(self, wind: float) -> float:
        """No real wind below this has a copy that reaches `wind`."""
        strongest = 1.0 if self.factors is None else float(self.factors.max())
        return (wind - self.wind_step) / strongest

    def vary(self, storms: Ints, copies: Ints, *winds: Floats) -> list[Floats]:
        """Each array of real winds, as these copies of these storms have them."""
        if self.factors is None:
            return list(winds)
        factors = self.factors.ravel()[storms * self.count + copies]
        if not self.wind_step:
            return [wind * factors for wind in winds]
        factors /= self.wind_step
        return [np.rint(wind * factors) * self.wind_step for wind in winds]
