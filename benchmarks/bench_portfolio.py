"""A book of layers on a million events, beside prospicio, and how its cost grows."""

import json
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.harness import (
    PEER_PYTHON,
    ROOT,
    Measurement,
    Unavailable,
    best_time,
    peak_megabytes,
)
from tailquote import Terms
from tailquote.models import EventTableSpec, calibrate_event_table
from tailquote.portfolio import BookQuote, PortfolioRiskSpec, portfolio_risk

YEARS, EVENTS = 100_000, 1_000_000
HIGH, LOW = (5, 500), (1, 5)


@cache
def events():
    rng = np.random.default_rng(0)
    years = np.sort(rng.integers(1, YEARS + 1, EVENTS))
    return {"year": years, "loss": rng.random(EVENTS) ** (-1 / 1.2)}


@cache
def contract():
    spec = EventTableSpec(loss="loss", date="year", first_year=1, last_year=YEARS)
    return calibrate_event_table(events(), spec).contract


def roll_up(count, attachments=HIGH):
    """Seconds, and the result. Each layer has its stored price, as it has in the service."""
    book = [
        BookQuote(
            str(at),
            contract(),
            Terms(attachment=size, limit=size, aggregate_limit=2 * size),
            premium=1.0,
            expected_payout=1.0,
        )
        for at, size in enumerate(np.geomspace(*attachments, count).tolist())
    ]
    repeats = 3 if count <= 1000 and attachments == HIGH else 1
    return best_time(lambda: portfolio_risk(book, PortfolioRiskSpec()).result, repeats)


def run_prospicio(attachments):
    if not PEER_PYTHON.exists():
        raise Unavailable("install benchmarks/peers/pricing.txt in .venv-bench")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "book.npz"
        np.savez(file, **events(), years=YEARS, attachments=np.geomspace(*attachments, 1000))
        script = ROOT / "benchmarks" / "peers" / "portfolio_prospicio.py"
        run = subprocess.run([PEER_PYTHON, script, file], capture_output=True, text=True)
    if run.returncode:
        raise Unavailable(f"prospicio did not run: {run.stderr.splitlines()[-1]}")
    return json.loads(run.stdout)


def beside_prospicio():
    for attachments, target in ((HIGH, 10), (LOW, None)):
        peer, (seconds, result) = run_prospicio(attachments), roll_up(1000, attachments)
        np.testing.assert_allclose(result.cvar, peer["cvar"], rtol=1e-9)
        yield Measurement(
            "1,000 layers from {} to {} on a million events, beside prospicio".format(*attachments),
            peer["seconds"] / seconds,
            "×",
            at_least=target,
            detail=f"{seconds:.2f} s with every contribution, against {peer['seconds']:.1f} s",
        )


def growth():
    few, many = (roll_up(count)[0] for count in (1000, 10_000))
    yield Measurement("10,000 quotes ÷ 1,000", many / few, "×", at_most=10, detail=f"{many:.1f} s")
    for count, most in ((1000, 500), (10_000, None)):
        peak = peak_megabytes(roll_up, count)
        name = f"Peak memory for {count:,} quotes, the calibration included"
        yield Measurement(name, peak, "MB", at_most=most)


BENCHMARKS = [beside_prospicio, growth]
