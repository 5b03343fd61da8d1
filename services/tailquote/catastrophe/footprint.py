"""What one cover pays on the real events of a catalogue, and on each simulated copy of them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tailquote.records import Floats, Ints


@dataclass(frozen=True)
class Support:
    """How much of the record lies behind each site's price. It is filled in site by site."""

    shares: Floats
    """The sum over events of the mean share that their copies pay there, token shares aside."""
    squares: Floats
    """The sum of those shares' squares."""
    largest: Floats
    """The largest share that any copy pays."""

    @classmethod
    def empty(cls, sites: int) -> Self:
        return cls(*np.zeros((3, sites)))

    def add(self, sites: Ints, *, means: Floats, largest: Floats) -> None:
        """Counts pairs of a site and an event, each with the shares that its copies pay."""
        np.add.at(self.shares, sites, means)
        np.add.at(self.squares, sites, means**2)
        np.maximum.at(self.largest, sites, largest)

    @property
    def events(self) -> Floats:
        """Kish's effective number of events: as many equal ones would give as steady a price.

        Each counts by what it pays. Otherwise a low step or a wide ring that pays a trifle would
        hide how little is known of the rest.
        """
        return np.asarray(self.shares**2 / np.maximum(self.squares, 1e-300))


@dataclass(frozen=True)
class History:
    """The real events that would have paid, in order of time."""

    events: Ints
    """Positions in the catalogue's `ids`."""
    payouts: Floats


@dataclass(frozen=True)
class Footprint:
    """One row for each shifted event that pays, and one column for each size that it may have.

    A storm's copy has one size, because its wind is varied together with its shift. An
    earthquake's copy has one for each magnitude. With no smoothing there is one shift, of zero.
    """

    events: Ints
    shifts: Ints
    payouts: Floats
    """Rows × sizes, added up over the sites."""
    support: Support
    history: History
    top_share: float
    """The most that the cover's tables give."""
