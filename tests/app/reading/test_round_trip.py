"""Random tables, written in random dialects, come back equal."""

import csv
import datetime as dt
import json
import random

import pytest

from tests.support.files import delimited, number_text, ods, read, xlsx

LABELS = ["North", "Süd-Ost", "Côte d'Azur", "a, b", "x; y", 'say "hi"', "two\nlines", "NA", "p|q"]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y", "%Y/%m/%d %H:%M"]
MARKS = [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " "), (",", "\u00a0")]
MISSING = ["", "NA", "N/A", "NaN", "null", "-", "#N/A"]
TITLES = [["Claims listing"], ["Fire, storm and flood"], ["As at:", "2024-06-30"], []]
NOTES = [["Source: simulated, 2024"], ["* gross of reinsurance"], ["Note: unaudited"]]


def random_columns(rng):
    """Each column's values, and how to write one."""
    count = rng.choice([4, 7, 30, 200])
    mark, group = rng.choice(MARKS)
    money, date = rng.choice(["{}", "{}", "${}", "{} €", "DKK {}"]), rng.choice(DATES)
    places, gap = rng.choice([1, 2, 4]), rng.choice(MISSING)
    days = [dt.date(1995, 1, 25) + dt.timedelta(rng.randrange(9000)) for _ in range(count - 1)]
    gains = [rng.choice([None, round(rng.gauss(0, 2000), 2)]) for _ in range(count - 1)]

    def gain(value):
        if value is None:
            return gap
        text = number_text(abs(value), 2, mark, group)
        return f"({text})" if value < 0 else text

    optional = {
        "date": ([dt.date(1995, 1, 25), *days], lambda day: day.strftime(date)),
        "zone": ([rng.choice(LABELS) for _ in range(count)], str),
        "code": ([f"{rng.randrange(9999):05}" for _ in range(count)], str),
        "year": ([rng.randrange(1990, 2025) for _ in range(count)], str),
        "gain": ([1.25, *gains], gain),
    }
    columns = rng.sample(sorted(optional.items()), rng.randrange(len(optional) + 1))
    losses = [round(rng.lognormvariate(7, 1.5), places) for _ in range(count)]
    loss = losses, lambda value: money.format(number_text(value, places, mark, group))
    columns.insert(rng.randrange(len(columns) + 1), ("loss", loss))
    return dict(columns)


def random_file(rng, columns):
    kind = rng.choice(["csv"] * 5 + ["json", "jsonl", "xlsx", "ods"])
    as_text = kind == "csv" or rng.random() < 0.5
    cells = [list(map(write, values)) if as_text else values for values, write in columns.values()]
    rows = [list(row) for row in zip(*cells, strict=True)]
    names = list(columns)
    if len(rows) > 10 and rng.random() < 0.5:
        losses, write = columns["loss"]
        total = [rng.choice(["Total", "Summe", "Kokku", ""]), *[""] * (len(names) - 1)]
        total[names.index("loss")] = write(sum(losses)) if as_text else sum(losses)
        rows.insert(rng.choice([0, len(rows)]), total)
    if kind in ("json", "jsonl"):
        records = [json.dumps(dict(zip(names, row, strict=True)), default=str) for row in rows]
        return "\n".join(records) if kind == "jsonl" else f"[{','.join(records)}]"

    if rng.random() < 0.3:
        rows.insert(rng.randrange(len(rows)), [])
    below = [[]] * rng.randrange(2) + rng.sample(NOTES, rng.randrange(3))
    rows = [*rng.sample(TITLES, rng.randrange(4)), names, *rows, *below]
    if rng.random() < 0.2:
        rows = [["", *row] for row in rows]
    if kind != "csv":
        return {"xlsx": xlsx, "ods": ods}[kind]({"Cover": TITLES, "Data": rows})
    if rng.random() < 0.5:
        width = max(map(len, rows))
        rows = [[*row, *[""] * (width - len(row))] for row in rows]
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    line_end = rng.choice(["\n", "\r\n", "\r"])
    text = delimited(rows, rng.choice(",;\t|"), "\r\n", quoting).replace("\r\n", line_end)
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


@pytest.mark.parametrize("seed", range(200))
def test_round_trip(seed):
    rng = random.Random(seed)
    columns = random_columns(rng)
    expected = {
        name: [str(value) if name == "date" else value for value in values]
        for name, (values, _) in columns.items()
    }
    assert read(random_file(rng, columns)).columns == expected
