"""The reinstatement case beside GEMAct, aggregate and prospicio, and the time of a quote."""

import json
import subprocess

import numpy as np

from benchmarks.harness import PEER_PYTHON, ROOT, Measurement, Unavailable, best_time, table
from tailquote import Terms, quote
from tailquote.excess_layer import ExcessLayerSpec, calibrate_excess_layer
from tailquote.models import (
    EventTableSpec,
    StatedModelSpec,
    calibrate_event_table,
    calibrate_stated_model,
)

PEERS = ("gemact", "aggregate", "prospicio")
PREMIUM = 18.737400
STATED = calibrate_stated_model(
    StatedModelSpec(
        events_per_year=109 / 11, severity={"location": 10, "shape": 0.497, "scale": 6.975}
    )
).contract


def reinstatements_beside_peers():
    if not PEER_PYTHON.exists():
        raise Unavailable("install benchmarks/peers/pricing.txt in .venv-bench")
    runs, missing = {}, []
    for name in PEERS:
        script = ROOT / "benchmarks" / "peers" / "pricing_peers.py"
        run = subprocess.run(
            [PEER_PYTHON, script, name, str(PREMIUM)], capture_output=True, text=True
        )
        if run.returncode:
            missing.append(f"{name} did not run: {run.stderr.splitlines()[-1]}")
        else:
            runs[name] = json.loads(run.stdout.splitlines()[-1])
    if not runs:
        raise Unavailable("; ".join(missing))

    terms = Terms(attachment=10, limit=20, reinstatements=[1, 1])
    seconds, price = best_time(lambda: quote(STATED, terms), repeats=300)
    for grid, title in (
        ("standard", "at step 0.01 and 2^16 nodes"),
        ("tuned", "on a grid tuned to the known answer"),
    ):
        found = {name: run[grid] for name, run in runs.items()}
        premiums = [price.technical_premium, *(run["premium"] for run in found.values())]
        np.testing.assert_allclose(premiums, PREMIUM, rtol=1e-6)
        times = [
            f"{name} {run['seconds'] * 1e3:.2f} ms (step {run['step']:g}, 2^{run['power']})"
            for name, run in found.items()
        ]
        yield Measurement(
            f"Reinstatements, beside the fastest peer {title}",
            min(run["seconds"] for run in found.values()) / seconds,
            "×",
            at_least=10 if grid == "standard" else None,
            detail="; ".join([f"a whole quote {seconds * 1e3:.2f} ms", *times, *missing]),
        )


def quote_times():
    danish = ExcessLayerSpec(loss="loss", tail_count=100, years=11, risk_aversion=1.1)
    rms = EventTableSpec(loss="mean", rate="rate", deviation=["sdevi", "sdevc"], exposure="exp")
    covers = [
        ("a stated model", STATED, 10, 20),
        (
            "a fitted tail",
            calibrate_excess_layer(table("danish_fire.csv"), danish).contract,
            20,
            30,
        ),
        (
            "6,049 Beta events",
            calibrate_event_table(table("raw/rms_style_elt.csv"), rms).contract,
            1e8,
            2e8,
        ),
    ]
    for name, contract, attachment, limit in covers:
        for kind, rates in (("Plain layer", None), ("Two reinstatements", [1, 1])):
            terms = Terms(attachment=attachment, limit=limit, reinstatements=rates)
            seconds, price = best_time(lambda c=contract, t=terms: quote(c, t), repeats=300)
            assert price.numerical_error <= 1e-6
            yield Measurement(f"{kind} on {name}", seconds * 1e3, "ms")


BENCHMARKS = [reinstatements_beside_peers, quote_times]
