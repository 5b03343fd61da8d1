"""Rows with an amount and no date or id: left out if plainly summaries, and else kept."""

import pytest

from tailquote_app import read_table

AMOUNTS = [12500, 8200, 45100, 3300, 27750, 19000, 61240, 5400]
RECORDS = "claim,date,cause,paid\n" + "".join(
    f"C{at:03},{2019 + at % 4}-0{1 + at}-1{at},{['Fire', 'Flood'][at % 2]},{paid}\n"
    for at, paid in enumerate(AMOUNTS)
)


@pytest.mark.parametrize(
    ("below", "kept", "codes"),
    [
        (",,Average per year,45622", 0, ["summary_left_out"]),
        ("5-year average,,,36498", 0, ["summary_left_out"]),
        (",,Fire,146590\n,,Flood,35900", 0, ["summary_left_out"]),
        (",,IBNR,70000", 70000, ["possible_summary_rows"]),
        ("C099,,,70000", 70000, []),
        ("C099,2022-01-05,Total loss,70000", 70000, []),
        ("C099,2022-01-05,General average,70000", 70000, []),
    ],
)
def test_rows_below_the_records(below, kept, codes):
    table = read_table(f"{RECORDS}{below}\n".encode())
    assert table["paid"].sum() == sum(AMOUNTS) + kept
    assert [warning.code for warning in table.warnings] == codes
