"""Five yearly indices for 100 stations × 60 years, beside xclim, and their memory."""

import json
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.harness import PEER_PYTHON, ROOT, Measurement, Unavailable, peak_megabytes
from tailquote.weather import WeatherIndexSpec, weather_index

STATIONS = 100
DAYS = np.arange("1961-01-01", "2021-01-01", dtype="datetime64[D]")
INDICES = (
    {"kind": "degree_days", "columns": ["tmax", "tmin"], "below": 18},
    {"kind": "days", "columns": ["tmax"], "above": 30},
    {"kind": "total", "columns": ["rain"]},
    {"kind": "longest_spell", "columns": ["rain"], "below": 1},
    {"kind": "highest_total", "columns": ["rain"], "days": 3},
)
SPEC = WeatherIndexSpec(
    date="date",
    station="station",
    phases=[{"start": "01-01", "end": "12-31", "index": index} for index in INDICES],
)


def readings():
    """Simulated, as stations × days."""
    rng, shape = np.random.default_rng(0), (STATIONS, len(DAYS))
    mean = 14 - 10 * np.cos(2 * np.pi * np.arange(len(DAYS)) / 365.25) + rng.normal(0, 4, shape)
    rain = (rng.random(shape) < 0.3) * rng.gamma(0.8, 9, shape)
    # xclim's rolling sums reach back into the year before. A dry end of year makes that harmless.
    rain[:, (DAYS + 2).astype("datetime64[Y]") != DAYS.astype("datetime64[Y]")] = 0
    return {"tmax": (mean + 4).round(1), "tmin": (mean - 4).round(1), "rain": rain.round(1)}


def as_table(arrays):
    """One row for each station and day, as a file has."""
    names = np.array([f"S{number:03}" for number in range(STATIONS)], dtype=object)
    keys = {"station": names.repeat(len(DAYS)), "date": np.tile(DAYS, STATIONS)}
    return keys | {name: values.ravel() for name, values in arrays.items()}


def run_xclim(arrays):
    if not PEER_PYTHON.exists():
        raise Unavailable("install benchmarks/peers/weather.txt in .venv-bench")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "readings.npz"
        np.savez(file, days=DAYS, **arrays)
        script = ROOT / "benchmarks" / "peers" / "weather_xclim.py"
        run = subprocess.run([PEER_PYTHON, script, file], capture_output=True, text=True)
    if run.returncode:
        raise Unavailable(f"xclim did not run: {run.stderr.splitlines()[-1]}")
    return json.loads(run.stdout)


def beside_xclim():
    arrays = readings()
    peer, table, seconds = run_xclim(arrays), as_table(arrays), []
    for _ in range(3):
        start = time.process_time()
        found = weather_index(table, SPEC)
        seconds.append(time.process_time() - start)
    ours = [found.table[name] for name in found.result.index_columns]
    for kind, name, target in (
        ("indicators", "xclim's indicators, which also check for missing days", 10),
        ("bare", "xclim's bare index functions", None),
    ):
        np.testing.assert_allclose(ours, peer[kind]["indices"], rtol=1e-9)
        yield Measurement(
            f"Five indices for 100 stations × 60 years, beside {name}",
            peer[kind]["seconds"] / min(seconds),
            "×",
            at_least=target,
            detail=f"{min(seconds):.2f} s of CPU from a table of rows, against "
            f"{peer[kind]['seconds']:.2f} s from ready arrays",
        )


def build():
    weather_index(as_table(readings()), SPEC)


def memory():
    yield Measurement(
        "Peak memory to build them",
        peak_megabytes(build),
        "MB",
        at_most=1000,
        detail="The whole process, imports and the table included",
    )


BENCHMARKS = (beside_xclim, memory)
