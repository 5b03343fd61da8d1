"""The chart of a quote."""

import numpy as np

from tailquote.contract import Contract
from tailquote.errors import InputError
from tailquote.figures import Axis, Figure, Series
from tailquote.pricing.pricer import Pricing
from tailquote.pricing.terms import Terms

_SPANS = {"per_year": "year", "per_event": "event", "per_period": "period"}


def exceedance_figure(contract: Contract, terms: Terms | None = None) -> Figure:
    """The quote's payout against its return period, from the law that `quote` prices."""
    pricing = Pricing.of(contract, terms or Terms())
    if pricing.is_yearly and not pricing.contract.takes_layers:
        raise InputError(
            "no_exceedance_curve",
            "A swap can pay less than zero, so its yearly total has no exceedance curve here.",
        )
    recoveries, share = pricing.fitted(), pricing.terms.share
    mean, _, attaches, _ = recoveries.summary
    # A remote layer is flat at zero over the usual periods, so follow it until it has paid.
    longest = max(1000, 100 / attaches.value) if attaches.value > 1e-7 else 1000
    periods = np.geomspace(1.01, longest, 160)
    span = _SPANS[pricing.frequency.basis]
    return Figure(
        name="exceedance_curve",
        title="Payout by return period",
        x=Axis(title="Return period", unit=f"{span}s", log=True),
        y=Axis(title=f"Payout per {span}", unit="money"),
        series=(
            Series.of("Payout", "line", periods, share * recoveries.exceeded(1 / periods)),
            Series(
                name="Expected payout", mark="horizontal", y=(share * mean.value,), tone="muted"
            ),
        ),
        note=f"The payout at 100 is exceeded in one {span} out of 100, on average.",
    )
