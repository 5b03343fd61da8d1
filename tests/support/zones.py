"""Panels and plain recomputations for the tests of multi-zone cover."""

import numpy as np

from tailquote.zones import ZoneIndexSpec, calibrate_zone_index
from tailquote.zones.examples import simulated_harvests

REAL_COLUMNS = {
    "corn_belt.csv": {"zone": "state", "period": "year", "loss": "loss_rate"},
    "marsabit_livestock.csv": {"zone": "zone", "period": "period", "loss": "mortality"},
}
COLUMNS = {"zone": "district", "period": "season", "loss": "loss_rate", "index": ["rainfall"]}


def harvest_spec(**fields):
    return ZoneIndexSpec(**COLUMNS | {"folds": 2} | fields)


def calibrate(data, **fields):
    return calibrate_zone_index(data, harvest_spec(**fields))


def reference_spec(case):
    return REAL_COLUMNS[case["data"]] | {
        name: case[name] for name in ("index", "tail_share", "premium_cap")
    }


def rows(data, keep):
    return {name: np.asarray(column)[keep] for name, column in data.items()}


def codes(answer):
    return {notice.code for notice in answer.warnings}


def tail_mean(values, share):
    """CVaR as the least value of Rockafellar and Uryasev's function, which needs no sorting."""
    values = np.asarray(values)
    return min(t + np.maximum(values - t, 0).mean() / share for t in values)


def random_problem(seed):
    """Data and spec fields. The seeds run through both models, caps, and one to four zones."""
    rng = np.random.default_rng(seed)
    zones, periods = 1 + seed % 4, int(rng.integers(8, 50))
    data = dict(simulated_harvests(zones, periods, seed))
    names = list(dict.fromkeys(data["district"]))
    sums = 1000 * rng.uniform(1, 3, zones)
    fields = {
        "tail_share": float(rng.uniform(0.05, 0.4)),
        "capital_tail_share": float(rng.uniform(0.01, 0.2)),
        "cost_of_capital": float(rng.uniform(0, 0.3)),
    }
    if seed % 3 == 0:
        data["loss_rate"] = data["loss_rate"] * np.repeat(sums, periods)
        most = dict(zip(names, (sums * rng.uniform(0.1, 0.6, zones)).tolist(), strict=True))
        fields |= {"model": "loss_value", "budget": 0.04 * sums.sum(), "max_payouts": most}
    else:
        fields["sums_insured"] = dict(zip(names, sums.tolist(), strict=True))
    if seed % 5 < 3:
        caps = rng.uniform(0.02, 0.12, zones).tolist()
        fields["premium_cap"] = dict(zip(names, caps, strict=True)) if seed % 5 else caps[0]
    return data, fields
