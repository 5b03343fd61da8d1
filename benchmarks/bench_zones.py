"""Multi-zone design by cutting planes, against the programme as written."""

import time

import numpy as np

from benchmarks.harness import Measurement, best_time, peak_megabytes
from tailquote import Terms, load_contract, quote
from tailquote.zones import ZoneIndexSpec, calibrate_zone_index
from tailquote.zones.examples import simulated_harvests
from tailquote.zones.inputs import read_panel
from tailquote.zones.solver.cutting_planes import CuttingPlanes
from tailquote.zones.solver.programme import cvxpy_stages

SPEC = ZoneIndexSpec(zone="district", period="season", loss="loss_rate", index=["rainfall"])
# HiGHS and Clarabel are the open solvers that cvxpy ships and that reach six digits.
OPEN_SOLVERS = ("CLARABEL", "HIGHS")


def standard_problem(data):
    history = read_panel(data, SPEC).history
    return history.problem(history.predictor()).standardised().problem


def fastest_open_solver():
    """Picked on a tenth of the periods, since the slower ones would take many minutes."""
    problem = standard_problem(simulated_harvests(20, 200))
    optimum, _ = next(CuttingPlanes(problem).stages())
    next(cvxpy_stages(standard_problem(simulated_harvests(2, 10))))
    times = {}
    for solver in OPEN_SOLVERS:
        seconds, (value, _) = best_time(lambda s=solver: next(cvxpy_stages(problem, s)), 1)
        if np.isclose(value, optimum, rtol=1e-6, atol=0):
            times[solver] = seconds
    return min(times, key=times.get)


def against_cvxpy():
    solver, data = fastest_open_solver(), simulated_harvests(20, 2000)
    problem = standard_problem(data)
    slow, (written, _) = best_time(lambda: next(cvxpy_stages(problem, solver)), 1)
    quick, (optimum, _) = best_time(lambda: next(CuttingPlanes(problem).stages()))
    assert np.isclose(optimum, written, rtol=1e-6, atol=0), (optimum, written)
    yield Measurement(
        "20 zones × 2,000 periods: cvxpy ÷ cutting planes",
        slow / quick,
        "×",
        at_least=100,
        detail=f"{slow:.1f} s with {solver} against {1000 * quick:.0f} ms",
    )
    whole, _ = best_time(lambda: calibrate_zone_index(data, SPEC), 2)
    yield Measurement(
        "The whole default calibration ÷ one cvxpy solve",
        whole / slow,
        "×",
        at_most=0.5,
        detail=f"{whole:.1f} s with refinement and {SPEC.folds} refits",
    )


def whole_job_against_cvxpy():
    data = simulated_harvests(16, 1500)
    problem = standard_problem(data)
    slow, _ = best_time(lambda: next(cvxpy_stages(problem, "CLARABEL")), 1)
    for name, spec in (("default", SPEC), ("`quick_folds`", SPEC.replace(quick_folds=True))):
        whole, _ = best_time(lambda spec=spec: calibrate_zone_index(data, spec), 2)
        yield Measurement(
            f"16 zones × 1,500 periods: one cvxpy solve ÷ the whole calibration, {name}",
            slow / whole,
            "×",
            at_least=3.9,
            detail=f"{slow:.1f} s against {whole:.1f} s",
        )


def calibrate_and_quote(zones, periods):
    calibration = calibrate_zone_index(simulated_harvests(zones, periods), SPEC)
    contract = load_contract(calibration.contract.model_dump_json())
    price = quote(contract, Terms(sums_insured=dict.fromkeys(contract.sums_insured, 2.0)))
    assert np.isclose(price.premium, 2 * calibration.result.total_premium)


def memory():
    start = time.perf_counter()
    peak = peak_megabytes(calibrate_and_quote, 200, 10_000)
    yield Measurement(
        "200 zones × 10,000 periods: peak memory",
        peak,
        "MB",
        at_most=2000,
        detail=f"the default calibration and a quote, in {time.perf_counter() - start:.0f} s",
    )


BENCHMARKS = (against_cvxpy, whole_job_against_cvxpy, memory)
