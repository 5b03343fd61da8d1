"""Prices 20 xs 10 with two reinstatements at 100% in the library named on the command line.

Prints, as JSON, its time on the grid of step 0.01 and 2^16 nodes, and on the quickest of a range
of grids that comes within 1e-6 of the premium given as the second argument.
"""

import json
import logging
import sys
import time

import numpy as np

RATE, SHAPE, SCALE, ATTACHMENT, LIMIT = 109 / 11, 0.497, 6.975, 10, 20
# Cells across the limit, and the power of two of the nodes.
STANDARD_GRID = (2000, 16)
GRIDS = [(n, power) for n in (160, 256, 400, 640, 1280) for power in range(10, 16) if 2**power > n]


def up_front(limited_mean):
    return limited_mean(3 * LIMIT) / (1 + limited_mean(2 * LIMIT) / LIMIT)


def with_gemact(step, power):
    import gemact

    layer = gemact.Layer(cover=LIMIT, deductible=ATTACHMENT, n_reinst=2, reinst_percentage=1)
    model = gemact.LossModel(
        frequency=gemact.Frequency("poisson", {"mu": RATE}, threshold=ATTACHMENT),
        severity=gemact.Severity("genpareto", {"c": SHAPE, "scale": SCALE, "loc": 10}),
        policystructure=gemact.PolicyStructure(layer),
        aggr_loss_dist_method="fft",
        sev_discr_method="localmoments",
        sev_discr_step=step,
        n_sev_discr_nodes=round(LIMIT / step) + 1,
        n_aggr_dist_nodes=2**power,
    )
    return model.pure_premium_dist[0]


def with_aggregate(step, power):
    from aggregate import Aggregate

    year = Aggregate(
        "layer",
        exp_en=RATE,
        exp_attachment=ATTACHMENT,
        exp_limit=LIMIT,
        sev_name="genpareto",
        sev_a=SHAPE,
        sev_scale=SCALE,
        sev_loc=10,
        freq_name="poisson",
    )
    start = time.perf_counter()
    year.update(log2=power, bs=step)
    premium = up_front(lambda x: np.minimum(year.xs, x) @ year.agg_density)
    return premium, start


def with_prospicio(step, power):
    from prospicio.aggregate import fft
    from prospicio.distributions import GeneralizedPareto, Grid, Poisson

    # The grid's last point takes the rest of the mass, which is the limit.
    event, _ = Grid.local_moment(GeneralizedPareto(SHAPE, SCALE), step, round(LIMIT / step) + 1)
    year, _ = fft(Poisson(RATE), event, 2**power)
    return up_front(year.lev)


def measure(peer, cells, power, repeats):
    best = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        premium = peer(LIMIT / cells, power)
        if isinstance(premium, tuple):
            # A model that can be built once and priced often is timed from after its building.
            premium, start = premium
        best = min(best, time.perf_counter() - start)
    return {"step": LIMIT / cells, "power": power, "premium": float(premium), "seconds": best}


def main(name, right):
    logging.disable(logging.CRITICAL)
    peer = {"gemact": with_gemact, "aggregate": with_aggregate, "prospicio": with_prospicio}[name]
    accurate = []
    for cells, power in GRIDS:
        # A grid with more nodes than one that is accurate at the same step is only slower.
        known = any(run["step"] == LIMIT / cells for run in accurate)
        if not known and abs(measure(peer, cells, power, 1)["premium"] / right - 1) <= 1e-6:
            accurate.append(measure(peer, cells, power, 7))
    standard = measure(peer, *STANDARD_GRID, 7)
    tuned = min([standard, *accurate], key=lambda run: run["seconds"])
    print(json.dumps({"standard": standard, "tuned": tuned}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
