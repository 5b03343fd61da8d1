"""What one cover pays on the real events of a catalogue, and on each simulated copy of them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tailquote.records import Bools, Floats, Ints

# A share of the cover's largest that counts as a large payout, in the test for a thin record.
LARGE_SHARE = 0.5


@dataclass(frozen=True)
class Support:
    """How much of the record lies behind each site's price. It is filled in site by site."""

    hits: Floats
    """The sum over events of the share of their copies that pay there."""
    squares: Floats
    """The sum of those shares' squares."""
    large: Floats
    """The number of events that have a copy which pays a large share."""
    shares: Floats
    """The sum over events of the mean share that their copies pay."""

    @classmethod
    def empty(cls, sites: int) -> Self:
        return cls(*np.zeros((4, sites)))

    def add(self, sites: Ints, *, paying: Floats, large: Bools, shares: Floats) -> None:
        """Counts pairs of a site and an event, each with the share of its copies that pay."""
        np.add.at(self.hits, sites, paying)
        np.add.at(self.squares, sites, paying**2)
        np.add.at(self.large, sites[large], 1.0)
        np.add.at(self.shares, sites, shares)

    @property
    def events(self) -> Floats:
        """Kish's effective number of events: as many equal ones would give as steady a price."""
        return np.asarray(self.hits**2 / np.maximum(self.squares, 1e-300))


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
