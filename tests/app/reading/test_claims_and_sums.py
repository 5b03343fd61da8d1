"""Claims that look like a summary are kept, and sums that look like claims are not priced."""

import numpy as np
import pytest

from tests.support.files import delimited, read

HEADER = ["Claim", "Date", "Cause", "Paid"]
AMOUNTS = (1000 * np.random.default_rng(0).pareto(1.2, 24) + 1500).round().astype(int).tolist()
CLAIMS = [
    [f"K-{700 + 3 * at}", f"{2020 + at // 6}-0{1 + at % 6}-14", ("Fire", "Hail")[at % 2], paid]
    for at, paid in enumerate(AMOUNTS)
]
YEARS = {2020 + at: CLAIMS[6 * at : 6 * at + 6] for at in range(4)}


def paid(rows):
    return sum(row[3] for row in rows)


def found(rows, header=HEADER):
    """The amounts that were read, and the cautions that would reach a price."""
    table = read(delimited([header, *rows]))
    doubts = {one.code for one in table.table.doubts("Paid") if one.severity == "caution"}
    return [amount for amount in table.columns["Paid"] if amount], doubts


@pytest.mark.parametrize("title", ["Machinery breakdown", "Late advices by cedant", "Total losses"])
@pytest.mark.parametrize("lacking", [0, 1, 2])
def test_a_title_like_a_summarys_drops_no_claim(title, lacking):
    late = [[*row[:lacking], "", *row[lacking + 1 :]] for row in CLAIMS[20:]]
    assert found([*CLAIMS[:20], [], [title], *late]) == (AMOUNTS, {"possible_second_table"})


def test_the_largest_claims_listed_again_are_a_summary():
    largest = sorted(CLAIMS, key=lambda row: -row[3])[:3]
    again = [["", date, "", amount] for _, date, _, amount in largest]
    assert found([*CLAIMS, [], ["Top three by size"], *again]) == (AMOUNTS, set())


@pytest.mark.parametrize("word", ["Annual", "Average"])
def test_a_row_with_its_own_reference_is_kept(word):
    last = [CLAIMS[-1][0], "", word, AMOUNTS[-1]]
    assert found([*CLAIMS[:-1], last]) == (AMOUNTS, {"possible_summary_rows"})


def test_claims_beside_the_table_are_not_left_out_in_silence():
    beside = [["", name, date, amount] for name, date, _, amount in CLAIMS[21:]]
    rows = [row + more for row, more in zip(CLAIMS[:21], beside + [[]] * 18, strict=True)]
    header = [*HEADER, "", "Ref", "When", "Amount"]
    assert found(rows, header) == (AMOUNTS[:21], {"second_table_left_out"})


def test_a_pivot_table_has_its_subtotals_among_the_references():
    rows = []
    for year, own in YEARS.items():
        rows += [[year, paid(own)], *([row[0], row[3]] for row in own)]
    assert found([*rows, ["Grand Total", paid(CLAIMS)]], ["Row Labels", "Paid"]) == (AMOUNTS, set())


@pytest.mark.parametrize("words", [("Carried forward", "Brought forward"), ("c/f", "b/f")])
def test_sums_at_the_foot_and_head_of_a_page(words):
    carried = [[label, "", "", paid(CLAIMS[:12])] for label in words]
    assert found([*CLAIMS[:12], *carried, *CLAIMS[12:]]) == (AMOUNTS, set())


def with_parts(claims):
    for row in claims:
        yield from (row, ["", "", "Indemnity", row[3] - 400], ["", "", "Expenses", 400])


def test_a_claim_is_not_added_to_its_own_parts():
    assert found(with_parts(CLAIMS)) == (AMOUNTS, set())
    # With no dates, these could as well be groups with their claims below.
    undated = [[row[0], *row[2:]] for row in with_parts(CLAIMS)]
    amounts, doubts = found(undated, ["Claim", "Cause", "Paid"])
    assert (sum(amounts), doubts) == (2 * sum(AMOUNTS), {"possible_summary_rows"})
    payments = [[row[0], row[1] or "2024-05-05", *row[2:]] for row in with_parts(CLAIMS)]
    assert found(payments) == (amounts, doubts)


def test_groups_that_are_named_only_beside_their_sums():
    rows = []
    for year, own in YEARS.items():
        rows += [[f"Section {year - 2019}", "", "", paid(own)], *(["", *row[1:]] for row in own)]
    assert found(rows) == (AMOUNTS, set())


def test_a_cause_that_sounds_like_a_running_total_is_a_claim():
    rows = [*CLAIMS[:9], ["", "", "Cumulative trauma", AMOUNTS[9]], *CLAIMS[10:]]
    assert found(rows)[0] == AMOUNTS


@pytest.mark.parametrize(
    "heading",
    [
        lambda year, own: [year, "", "", round(1.03 * paid(own))],
        lambda year, own: [f"Premium {year}", "", "", 90_000],
        lambda year, own: [f"Policy P{year}", f"{year}-01-01", "Limit", 500_000],
    ],
)
def test_a_heading_with_an_amount_is_doubted(heading):
    rows = [row for year, own in YEARS.items() for row in (heading(year, own), *own)]
    assert found(rows)[1] == {"possible_summary_rows"}


def test_claims_that_await_their_references_are_not_doubted():
    rows = [["To follow", *row[1:]] if at % 7 == 0 else row for at, row in enumerate(CLAIMS)]
    assert found(rows) == (AMOUNTS, set())
