"""`python -m benchmarks [topic …]`: runs each `bench_<topic>.py` and prints a Markdown table.

A topic's `BENCHMARKS` are functions that yield `Measurement`s.
"""

import os
import sys
from importlib import import_module
from pathlib import Path


def main(topics):
    # One thread each, as a job has, so that ratios compare algorithms and not core counts.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    from benchmarks.harness import Unavailable

    found = sorted(p.stem.removeprefix("bench_") for p in Path(__file__).parent.glob("bench_*.py"))
    missed = 0
    print("| Topic | Measure | Target | Result | Detail |\n|---|---|---|---|---|")
    for topic in topics or found:
        for benchmark in import_module(f"benchmarks.bench_{topic}").BENCHMARKS:
            try:
                for one in benchmark():
                    missed += not one.met
                    print(_row(topic, one), flush=True)
            except Unavailable as reason:
                print(f"| {topic} | {benchmark.__name__} | | not measured | {reason} |")
    return 1 if missed else 0


def _row(topic, one):
    bounds = [("≥", one.at_least), ("≤", one.at_most)]
    target = ", ".join(
        f"{sign} {bound:,g} {one.unit}" for sign, bound in bounds if bound is not None
    )
    value = f"{one.value:,.0f}" if one.value >= 100 else f"{one.value:.3g}"
    verdict = "" if one.met else " **missed**"
    return f"| {topic} | {one.name} | {target} | {value} {one.unit}{verdict} | {one.detail} |"


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
