"""What a price that is averaged over models shows of its parts."""

from tailquote.records import Record


class FamilyCost(Record):
    """What one family of tail would charge alone."""

    family: str
    weight: float
    """Its posterior probability."""
    expected_payout: float


class Workings(Record):
    """The layer's expected payout for the quoted share, before annual terms and any loading."""

    mean: float
    """The posterior mean, on which the price rests."""
    median: float
    """The true cost is as likely to be above this as below."""
    families: tuple[FamilyCost, ...]
