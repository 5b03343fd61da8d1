"""On simulated data: how often a trigger's interval covers, and how noise is scored."""

import numpy as np
from scipy import stats

from benchmarks.studies.tables import header, row
from tailquote.index_trigger import IndexTriggerSpec, calibrate_index_trigger

YEARS, EVENTS_PER_YEAR, REPEATS = 100, 2, 400


def calibrate(data, **spec):
    return calibrate_index_trigger(data, IndexTriggerSpec(index=["index"], **spec))


def coverage():
    header("True shape", "Step at", "Burn covers", "Burn is zero", "Fitted covers")
    for shape in (-0.2, 0, 0.3):
        law = stats.genpareto(shape, loc=60, scale=20)
        for wait in (5, 50, 500):
            rng = np.random.default_rng(wait)
            payout = {"points": [[law.isf(1 / (wait * EVENTS_PER_YEAR)), 1]]}
            tally = np.zeros(3)
            for _ in range(REPEATS):
                data = {"index": law.rvs(rng.poisson(YEARS * EVENTS_PER_YEAR), random_state=rng)}
                burn, fitted = (
                    calibrate(data, payout=payout, years=YEARS, index_law=name).result
                    for name in ("empirical", "fitted")
                )
                tally += [_covers(burn, 1 / wait), burn.burn_cost == 0, _covers(fitted, 1 / wait)]
            row(str(shape), f"1 in {wait} years", *(f"{count / REPEATS:.0%}" for count in tally))


def _covers(result, truth):
    interval = result.premium_interval
    return interval.lower <= truth <= (np.inf if interval.upper is None else interval.upper)


def noise_and_perfect(repeats=100, rows=500):
    header("Index", "Table", "In sample", "Cross-validated", "Warned")
    for index, kind in (("noise", "step"), ("noise", "linear"), ("perfect", "linear")):
        found = []
        for seed in range(repeats):
            rng = np.random.default_rng(seed)
            loss = rng.gamma(0.7, 10, rows)
            data = {"index": rng.normal(size=rows) if index == "noise" else loss, "loss": loss}
            calibration = calibrate(data, loss="loss", fit={"kind": kind, "limit": 30})
            card = calibration.result.scorecard
            shares = [s.variance.share_of_indemnity for s in (card.in_sample, card.cross_validated)]
            found.append([*shares, any("benefit" in note.code for note in calibration.warnings)])
        inside, outside, warned = np.mean(found, axis=0)
        row(index, kind, f"{inside:.1%}", f"{outside:.1%}", f"{warned:.0%}")


if __name__ == "__main__":
    coverage()
    noise_and_perfect()
