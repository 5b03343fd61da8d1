"""Tilted against plain simulation of a rare ruin, and the calibration's growth with its rows."""

import numpy as np

from benchmarks.harness import Measurement, best_time, peak_megabytes
from tailquote.laws import DiscreteLaw
from tailquote.ruin import (
    RuinReinsuranceSpec,
    RuinSimulationSpec,
    calibrate_ruin_reinsurance,
    ruin_simulation,
)
from tailquote.ruin.examples import REINSURANCE, storms
from tailquote.ruin.inputs import Events
from tailquote.ruin.position import Position
from tailquote.ruin.studies.claims import ResampledClaims
from tailquote.ruin.studies.paths import PoissonSurplus
from tailquote.ruin.studies.rows import check

RELATIVE_ERROR = 0.02
PLAIN_PATHS = 150_000


def calibrate(data, **fields):
    return calibrate_ruin_reinsurance(data, RuinReinsuranceSpec(**REINSURANCE.spec | fields))


def rare_ruin():
    data = storms()
    calibration = calibrate(data, target_ruin_probability=1.2e-4)
    contract, cover = calibration.contract, calibration.result.covers["index"]
    spec = RuinSimulationSpec(reserve=cover.lundberg_required_reserve, horizons=[], repeats=200)
    tilted_seconds, analysis = best_time(lambda: ruin_simulation(contract, data, spec))
    tilted = analysis.result
    assert tilted.standard_error < RELATIVE_ERROR * tilted.ruin_probability

    events = Events.of(check(contract, data, spec))
    position = Position.of(events.loss, contract.rule.parts(events), contract.insurer)
    surplus = PoissonSurplus(
        ResampledClaims(DiscreteLaw.of(position.kept)), position.drift, spec.reserve
    )
    # Plain paths must stop somewhere. Nearly all ruin comes within three times its typical time.
    horizon = 3 * surplus.claims_per_path(surplus.lundberg_rate, np.inf)
    rng = np.random.default_rng(0)
    plain_seconds, plain = best_time(lambda: surplus.simulate(horizon, 0.0, PLAIN_PATHS, rng), 1)
    chance = tilted.ruin_probability
    assert abs(plain.probability - chance) < 4 * np.sqrt(chance / PLAIN_PATHS)
    needed = (1 - chance) / (chance * RELATIVE_ERROR**2)
    extrapolated = plain_seconds * needed / PLAIN_PATHS
    yield Measurement(
        "Ruin near 1e-4 to 2%: speed against plain simulation",
        extrapolated / tilted_seconds,
        "×",
        at_least=100,
        detail=f"{chance:.3g} ± {tilted.standard_error / chance:.1%} in {tilted_seconds:.3f} s; "
        f"plain {extrapolated:,.0f} s, extrapolated to {needed:,.0f} paths from {PLAIN_PATHS:,} "
        f"that gave {plain.probability:.2g} in {plain_seconds:.1f} s",
    )


def growth():
    small, large = storms(100_000), storms(1_000_000)
    small_seconds, first = best_time(lambda: calibrate(small), 3)
    large_seconds, second = best_time(lambda: calibrate(large), 2)
    # A long table is given fewer resamples, so also compare like with like.
    same_seconds, _ = best_time(lambda: calibrate(small, resamples=second.result.resamples), 3)
    rates = [one.result.covers["index"].decay_rate for one in (first, second)]
    assert np.isclose(*rates, rtol=0.05)
    yield Measurement(
        "Calibration: time for ten times the rows",
        large_seconds / small_seconds,
        "×",
        at_most=13,
        detail=f"100,000 rows {small_seconds:.2f} s with {first.result.resamples} resamples, "
        f"1,000,000 rows {large_seconds:.1f} s with {second.result.resamples}; "
        f"{large_seconds / same_seconds:.1f} × at equal resamples",
    )


def _million_rows():
    data = storms(1_000_000)
    ruin_simulation(calibrate(data).contract, data, RuinSimulationSpec())


def memory():
    yield Measurement(
        "Calibration and simulation of a million rows: peak memory",
        peak_megabytes(_million_rows),
        "MB",
        at_most=1000,
    )


BENCHMARKS = [rare_ruin, growth, memory]
