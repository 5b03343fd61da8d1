import csv
import io

import numpy as np

from tailquote_app.exports import to_csv


def test_no_cell_or_header_is_a_live_formula_and_numbers_stay_numbers():
    texts = ["=1+1", "+1", "-1", "@A1", " =1", "\tx", 'a,"b"', None]
    table = {
        "=name": np.array(texts, dtype=object),
        "loss": [-1.5, np.nan, np.inf, 1e-7, 0, 1, 2, 3],
    }
    header, *rows = csv.reader(io.StringIO(to_csv(table).decode()))
    assert header == ["'=name", "loss"]
    assert [row[0] for row in rows] == [*(f"'{text}" for text in texts[:6]), 'a,"b"', ""]
    assert [row[1] and float(row[1]) for row in rows[:4]] == [-1.5, "", "", 1e-7]
