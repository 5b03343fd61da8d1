"""Settling a million rows beside `numpy.interp`, and its memory."""

import numpy as np

from benchmarks.harness import Measurement, best_time, peak_megabytes
from tailquote import Terms, settle
from tailquote.index_trigger import IndexTriggerSpec, calibrate_index_trigger

ROWS = 1_000_000
WINDS, AMOUNTS = [83, 96, 113, 137], [10, 25, 60, 100]


def winds():
    return 60 + 30 * np.random.default_rng(0).weibull(1.4, ROWS)


def contract_on(wind, kind):
    payout = {"kind": kind, "points": list(zip(WINDS, AMOUNTS, strict=True))}
    spec = IndexTriggerSpec(index=["wind"], payout=payout, index_law="fitted", events_per_year=2)
    return calibrate_index_trigger({"wind": wind}, spec).contract


def settling():
    wind = winds()
    peer, line = best_time(lambda: np.interp(wind, WINDS, AMOUNTS, left=0), repeats=15)
    stairs = np.select([wind >= level for level in WINDS[::-1]], AMOUNTS[::-1])
    for kind, right in (("linear", line), ("step", stairs)):
        contract = contract_on(wind[:1000], kind)
        for name, action in (
            ("`contract.pay`", lambda c=contract: c.pay({"wind": wind}).amounts),
            ("`settle`", lambda c=contract: settle(c, Terms(), {"wind": wind}).payouts),
        ):
            ours, paid = best_time(action, repeats=15)
            np.testing.assert_array_equal(paid, right)
            yield Measurement(
                f"{name} on a million rows, {kind} table, against `numpy.interp`",
                ours / peer,
                "×",
                at_most=5,
                detail=f"{1e3 * ours:.1f} ms against {1e3 * peer:.1f} ms",
            )


def calibrate_and_settle():
    wind = winds()
    settle(contract_on(wind, "linear"), Terms(), {"wind": wind})


def memory():
    yield Measurement(
        "Peak memory to calibrate on and settle a million rows",
        peak_megabytes(calibrate_and_settle),
        "MB",
        at_most=500,
        detail="The whole process, imports included",
    )


BENCHMARKS = (settling, memory)
