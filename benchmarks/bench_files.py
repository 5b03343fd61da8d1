"""Reading and profiling a clean CSV, against polars alone and against its own size."""

import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.harness import Measurement, best_time, peak_megabytes
from tailquote import InputError
from tailquote.data import Labels, Losses, prepare
from tailquote.specs import DataSpec
from tailquote_app.datasets.reading import Limits, ReadOptions, StoredTable, read_file
from tests.support.oversized import write_oversized

ROWS = 1_000_000
SHAPES = {
    "claims": ("id", "date", "zone", "loss", "wind"),
    "numbers": ("loss", "wind"),
    "dates and losses": ("date", "loss"),
}


def simulated_claims(rows):
    rng = np.random.default_rng(0)
    return pl.DataFrame(
        {
            "id": np.arange(1, rows + 1),
            "date": np.datetime64("2000-01-01") + rng.integers(0, 9000, rows),
            "zone": rng.choice(["north", "south", "east", "west"], rows),
            "loss": (1e4 * rng.pareto(1.5, rows)).round(2),
            "wind": rng.uniform(30, 160, rows).round(4),
        }
    )


def simulated_csv(rows, shape="claims"):
    return simulated_claims(rows).select(SHAPES[shape]).write_csv().encode()


def read(content):
    return read_file(content, ReadOptions(), Limits())


def read_path(path):
    read(Path(path).read_bytes())


def against_polars():
    for shape in SHAPES:
        content = simulated_csv(ROWS, shape)
        theirs = ours = float("inf")
        # In turns, so that a change in the machine's load falls on both.
        for _ in range(7):
            seconds, frame = best_time(lambda content=content: pl.read_csv(content), 1)
            theirs = min(theirs, seconds)
            seconds, parsed = best_time(lambda content=content: read(content), 1)
            ours = min(ours, seconds)
        assert np.array_equal(StoredTable(parsed.parquet)["loss"], frame["loss"].to_numpy())
        yield Measurement(
            f"Read, profile and store a million rows of {shape} ÷ polars.read_csv",
            ours / theirs,
            "×",
            at_most=3,
            detail=f"{ours * 1e3:.0f} ms against {theirs * 1e3:.0f} ms",
        )


def tenfold_rows():
    seconds, megabytes = {}, {}
    with tempfile.TemporaryDirectory() as folder:
        for rows in (100, ROWS // 5, 2 * ROWS):
            content = simulated_csv(rows)
            seconds[rows], parsed = best_time(lambda content=content: read(content))
            assert parsed.row_count == rows
            path = Path(folder) / "claims.csv"
            path.write_bytes(content)
            megabytes[rows] = peak_megabytes(read_path, str(path))
    small, large = ROWS // 5, 2 * ROWS
    yield Measurement(
        "Time to read 2,000,000 rows ÷ 200,000 rows",
        seconds[large] / seconds[small],
        "×",
        at_most=12,
        detail=f"{seconds[large] * 1e3:.0f} ms against {seconds[small] * 1e3:.0f} ms",
    )
    extra = {rows: megabytes[rows] - megabytes[100] for rows in (small, large)}
    yield Measurement(
        "Memory to read 2,000,000 rows ÷ 200,000 rows",
        extra[large] / extra[small],
        "×",
        at_most=12,
        detail=f"{extra[large]:.0f} MB against {extra[small]:.0f} MB, above that of 100 rows",
    )


def refuse_path(path):
    try:
        read_path(path)
    except InputError as error:
        assert error.code in ("too_large", "too_many_rows", "too_many_columns"), error.code
    else:
        raise AssertionError(f"{path} was accepted")


def past_the_limits():
    with tempfile.TemporaryDirectory() as folder:
        write_oversized(Path(folder))
        paths = sorted(Path(folder).iterdir())
        seconds = {p.name: best_time(lambda p=p: refuse_path(p), 1)[0] for p in paths}
        megabytes = {p.name: peak_megabytes(refuse_path, str(p)) for p in paths}
    for name, figures, unit in (("Slowest", seconds, "s"), ("Largest", megabytes, "MB")):
        worst = max(figures, key=figures.get)
        yield Measurement(
            f"{name} refusal of a file past a limit", figures[worst], unit, detail=worst
        )


def preparing():
    table = StoredTable(read(simulated_csv(ROWS)).parquet)
    spec = DataSpec(
        method="any",
        where=[{"column": "zone", "op": "in", "value": ["North", "South", "East"]}],
        trend={"date": "date", "annual_rate": 0.03, "to": 2025},
    )
    seconds, sample = best_time(
        lambda: prepare(table, spec, loss=Losses("loss"), zone=Labels("zone"))
    )
    assert sample.events == np.count_nonzero(table["zone"] != "west")
    yield Measurement("Apply `where` and `trend` to a million rows", seconds * 1e3, "ms")


BENCHMARKS = (against_polars, tenfold_rows, past_the_limits, preparing)
