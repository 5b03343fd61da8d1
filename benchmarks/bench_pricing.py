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
from tailquote.pricing.pricer import Pricing

PEERS = ("gemact", "aggregate", "prospicio")
PREMIUM = 18.737400
ANNUAL_PRINCIPLES = (
    {"kind": "standard_deviation", "loading": 0.2},
    {"kind": "proportional_hazard", "risk_aversion": 1.5},
    {"kind": "cost_of_capital", "rate": 0.1},
)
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
    whole, price = best_time(lambda: quote(STATED, terms), repeats=300)
    # A peer gives the expected payout and the premium, and none of a quote's other figures.
    core, _ = best_time(lambda: Pricing.of(STATED, terms).fitted().summary, repeats=300)
    for grid, title, seconds, target in (
        ("standard", "a whole quote, beside the fastest peer at step 0.01", whole, 10),
        ("tuned", "the premium alone, beside it on a grid tuned to the known answer", core, 2),
    ):
        found = {name: run[grid] for name, run in runs.items()}
        premiums = [price.technical_premium, *(run["premium"] for run in found.values())]
        np.testing.assert_allclose(premiums, PREMIUM, rtol=1e-6)
        times = [
            f"{name} {run['seconds'] * 1e3:.2f} ms (step {run['step']:g}, 2^{run['power']})"
            for name, run in found.items()
        ]
        yield Measurement(
            f"Reinstatements: {title}",
            min(run["seconds"] for run in found.values()) / seconds,
            "×",
            at_least=target,
            detail="; ".join([f"ours {seconds * 1e3:.2f} ms", *times, *missing]),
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


def milliseconds(contract, terms):
    return 1e3 * best_time(lambda: quote(contract, terms), repeats=30)[0]


def samples_and_principles():
    def sample(name, loss, years):
        return calibrate_event_table(table(name), EventTableSpec(loss=loss, years=years)).contract

    spec = ExcessLayerSpec(loss="loss", tail_count=100, years=11)
    fitted = calibrate_excess_layer(table("danish_fire.csv"), spec).contract
    covers = {
        "a stated model": (STATED, 20, 30),
        "a fitted tail": (fitted, 20, 30),
        "the Danish fires as a sample": (sample("danish_fire.csv", "loss", 11), 20, 30),
        "US hurricanes as a sample": (sample("us_hurricanes.csv", "damage", 118), 2e4, 3e4),
    }
    for name, (contract, attachment, limit) in covers.items():
        treaty = Terms(attachment=attachment, limit=limit, reinstatements=[1, 1])
        own = milliseconds(contract, treaty)
        if name.endswith("sample"):
            stated = milliseconds(STATED, treaty.replace(attachment=20, limit=30))
            title = f"Reinstatements on {name} ÷ on a stated model"
            yield Measurement(title, own / stated, "×", at_most=3, detail=f"{own:.1f} ms")
        slowest = max(
            milliseconds(contract, treaty.replace(principle=principle, reinstatements=rates))
            for principle in ANNUAL_PRINCIPLES
            for rates in (None, [1, 1])
        )
        title = f"The slowest annual principle ÷ reinstatements, on {name}"
        yield Measurement(title, slowest / own, "×", at_most=10, detail=f"{slowest:.1f} ms")


BENCHMARKS = [reinstatements_beside_peers, quote_times, samples_and_principles]
