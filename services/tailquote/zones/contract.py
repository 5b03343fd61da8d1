"""The multi-zone contract, and how a quote's sums insured turn it into one that pays money."""

import base64
import zlib
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal

import numpy as np

from tailquote.contract import Contract, Stakes
from tailquote.data import Labels, Table, observe
from tailquote.errors import InputError, Notice, amount, listing
from tailquote.event_record import EventRecord
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw, Law
from tailquote.layer import Layer
from tailquote.loading import Loading
from tailquote.records import FloatArray, Floats, Record
from tailquote.uncertainty import SampleUncertainty
from tailquote.zones.rule import ZoneRule

EXACT_RATES = 100_000
STEPS = 2**16 - 1

# A zone whose mean payout is below this share of its largest has hardly ever paid.
LEAST_SEEN_SHARE = 1e-3


class ZoneHistory(Record):
    """What each zone paid in each period, so that any mix of sums insured has its law.

    A large panel keeps each rate to 1 part in 65,535 of the zone's largest, and its mean exactly.
    """

    encoding: Literal["float64", "uint16"]
    data: str
    """Base 64 of zlib of little-endian numbers, zone after zone."""
    steps: FloatArray
    """The rate that a stored 1 stands for, in each zone."""

    @classmethod
    def of(cls, rates: Floats) -> "ZoneHistory":
        exact = rates.size <= EXACT_RATES
        stored, steps = rates, np.ones(len(rates))
        if not exact:
            largest = np.maximum(rates.max(axis=1, keepdims=True), 1e-300)
            stored = np.maximum(np.rint(rates / largest * STEPS), rates > 0)
            steps = rates.sum(axis=1) / np.maximum(stored.sum(axis=1), 1)
        packed = zlib.compress(stored.astype("<f8" if exact else "<u2").tobytes())
        encoding: Literal["float64", "uint16"] = "float64" if exact else "uint16"
        return cls(encoding=encoding, data=base64.b64encode(packed).decode(), steps=steps)

    @cached_property
    def rates(self) -> Floats:
        """Zones × periods."""
        packed = zlib.decompress(base64.b64decode(self.data))
        stored = np.frombuffer(packed, np.dtype(self.encoding).newbyteorder("<"))
        rates: Floats = stored.reshape(len(self.steps), -1) * self.steps[:, None]
        return rates


class ZoneLoading(Loading):
    """Charges Σ sum insured × calibrated rate, and a layer its share by expected payout."""

    kind: Literal["zone_rates"] = "zone_rates"
    loading: float
    """The charge for capital ÷ the expected payout."""
    fixed_charge: float = 0
    """The charge for capital where no insured zone pays. It falls on the layer from 0."""

    @classmethod
    def of(cls, premium: float, expected: float) -> "ZoneLoading":
        if expected > 1e-100 * premium:
            return cls(loading=max(premium / expected - 1, 0.0))
        return cls(loading=0, fixed_charge=premium)

    def premium(self, law: Law, layer: Layer) -> float:
        fixed = self.fixed_charge if layer.attachment == 0 else 0.0
        return (1 + self.loading) * layer.mean(law) + fixed

    def charges(self, law: DiscreteLaw, layer: Layer) -> Floats:
        return (1 + self.loading) * layer.recover(law.values)


class ZoneIndexContract(Contract):
    """`law` is that of a period's total payout in money, on `sums`."""

    method: Literal["zone_index"] = "zone_index"
    rule: ZoneRule
    law: DiscreteLaw
    loading: ZoneLoading
    uncertainty: SampleUncertainty
    sums: FloatArray
    """The sum insured in each of the rule's zones."""
    premium_rates: FloatArray
    """Each zone's premium ÷ its sum insured, whatever the sums of a quote."""
    payout_history: ZoneHistory

    @property
    def sums_insured(self) -> Mapping[str, float]:
        return dict(zip((terms.zone for terms in self.rule.zones), self.sums.tolist(), strict=True))

    @property
    def most_payable(self) -> float:
        return float(self.sums @ self.rule.largest_rates)

    @property
    def period_payouts(self) -> Floats:
        return self.sums @ self.payout_history.rates

    @property
    def unpriced_share_of_whole(self) -> float:
        # No history holds a total loss in every zone, and the calibrated rates are for the whole
        # sum insured all the same. What they say nothing of is a zone that has hardly ever paid.
        largest = self.rule.largest_rates
        unseen = self.payout_history.rates.mean(axis=1) < LEAST_SEEN_SHARE * largest
        return float(self.sums @ np.where(unseen, largest, 0)) / (self.most_payable or 1)

    def insuring(self, sums_insured: Mapping[str, float] | None) -> "ZoneIndexContract":
        sums, changes = self.sums, {}
        if sums_insured is not None:
            sums = np.nan_to_num(self.rule.names.spread(sums_insured, "sums_insured"))
            if not sums.any():
                raise InputError(
                    "nothing_insured",
                    "Every amount in `sums_insured` is 0. Give one above 0 for at least one zone.",
                    field="sums_insured",
                )
        if not np.array_equal(sums, self.sums):
            rates = self.payout_history.rates
            changes = priced_parts(self.rule, rates, self.premium_rates, sums, self.record)
        # A copy keeps what the rule and the history have cached, none of which depends on sums.
        rule = self.rule.model_copy(update={"sums_insured": tuple(sums.tolist())})
        return self.model_copy(update={"rule": rule, **changes})

    def stakes(self, data: Table) -> Stakes:
        zone = self.rule.places(observe(data, zone=Labels(self.rule.zone)))
        return Stakes(
            sums_insured=(self.sums / self.rule.max_payouts)[zone],
            premiums=(self.sums * self.premium_rates)[zone],
        )

    def cautions(self, layer: Layer, frequency: Frequency, *, own_loading: bool) -> list[Notice]:
        notices = []
        idle = np.flatnonzero((self.sums > 0) & (self.rule.largest_rates == 0))
        if len(idle):
            names = listing([repr(self.rule.zones[at].zone) for at in idle])
            charged = (
                "is still charged its rate" if self.premium_rates[idle].any() else "costs nothing"
            )
            notices.append(
                Notice(
                    code="zone_never_pays" if self.law.upper_bound > 0 else "never_pays",
                    message=f"This cover never pays in {names}, whatever the index. A sum insured "
                    f"there buys nothing, and {charged}: leave it out of `sums_insured`.",
                )
            )
        seen, top = self.law.upper_bound, min(layer.top, self.most_payable)
        if 0 < layer.attachment < seen < (layer.attachment + top) / 2:
            notices.append(
                Notice(
                    code="layer_mostly_above_history",
                    message=f"No period would have paid more than {amount(seen)}, yet a worse "
                    f"index can reach {amount(top)} in this layer. That part, which is most of the "
                    "layer, is not in the price. Lower the limit, or price it on a model.",
                )
            )
        if own_loading and layer.attachment > 0 and self.loading.loading > 0:
            notices.append(
                Notice(
                    code="capital_shared_pro_rata",
                    message="The rates were calibrated for the whole cover. This layer bears the "
                    "charge for capital in proportion to its expected payout, which is too little "
                    "for a remote layer. The `cost_of_capital` principle charges for its own.",
                )
            )
        return notices


def priced_parts(
    rule: ZoneRule, rates: Floats, premium_rates: Floats, sums: Floats, record: EventRecord | None
) -> dict[str, Any]:
    """The fields of a contract that depend on the sums insured.

    `rates` is zones × periods, and its periods are the events of `record`, in that order.
    """
    insured = np.flatnonzero(sums)
    few = 4 * len(insured) < len(sums)
    totals = sums[insured] @ rates[insured] if few else sums @ rates
    law = DiscreteLaw.of(totals)
    sums.flags.writeable = totals.flags.writeable = False
    return {
        "sums": sums,
        "law": law,
        "record": record and record.model_copy(update={"payouts": totals}),
        "loading": ZoneLoading.of(float(sums @ premium_rates), law.mean()),
        "uncertainty": SampleUncertainty(
            sample_size=rates.shape[1], largest_payout=float(sums @ rule.largest_rates)
        ),
    }
