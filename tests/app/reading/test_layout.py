"""Delimiters, encodings, headers, notes and totals."""

import random

import pytest

from tests.support.files import delimited, read, refusal

ZONES = {"zone": ["North", "South", "North"], "loss": [10.5, 20.25, 7]}
ROWS = "North,10.5\nSouth,20.25\nNorth,7\n"
CLEAN = "zone,loss\n" + ROWS


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        (CLEAN, []),
        (CLEAN.strip(), []),
        (CLEAN.replace("\n", "\r"), []),
        (CLEAN.replace("\n", "\r\r\n"), []),
        (CLEAN.replace(",", " | "), []),
        (CLEAN.replace("\n", ",,\n"), []),
        ("zone,loss\n" + ROWS.replace("\n", ",\n"), []),
        (CLEAN.replace("North", ' "North" '), []),
        (CLEAN + "\x1a", []),
        ("sep=:\n" + CLEAN.replace(",", ":"), []),
        ("\n\n," + CLEAN.replace("\n", "\n,").rstrip(","), []),
        ("Fire losses, 1980 to 1990\n" + CLEAN, ["titles_left_out"]),
        ("Fire; storm; flood\nAs at:,2024-01-31\n\n" + CLEAN, ["titles_left_out"]),
        ("Client,Acme\nYear,2024\n\n" + CLEAN, ["titles_left_out"]),
        ("Year,2024\n" + CLEAN, ["titles_left_out"]),
        ("zone,loss\n,(EUR m)\n" + ROWS, ["units_row_left_out"]),
        (CLEAN.replace("South", " , \n\nSouth"), ["empty_rows_left_out"]),
        (CLEAN.replace("South", "zone,loss\nSouth"), ["repeated_header_left_out"]),
        (CLEAN + "Source: the cedant, 1990\n", ["notes_left_out"]),
        (CLEAN + "All figures are gross, before tax, and final", ["notes_left_out"]),
        (CLEAN + "\nUnaudited\n", ["empty_rows_left_out", "notes_left_out"]),
        (CLEAN + "Total,37.75\nAverage,12.58\n", ["notes_left_out", "total_row_left_out"]),
        (CLEAN + "Yhteensä,37.75\n", ["total_row_left_out"]),
        (CLEAN + ",37.75\n", ["total_row_left_out"]),
        (CLEAN + "TOTAL:,38\n", ["total_row_left_out"]),
        (CLEAN.replace("20.25", "20.25\nTotal,30.75"), ["subtotal_rows_left_out"]),
        (CLEAN + "Total,\n", ["total_row_left_out"]),
        ("zone,loss\nTotal,37.75\n" + ROWS + "Sum,37.75\n", ["total_row_left_out"] * 2),
        (
            CLEAN.replace("20.25", "20.25\nTotal A,30.75") + "Total B,7\nGrand total,37.75\n",
            ["subtotal_rows_left_out", "total_row_left_out"],
        ),
    ],
)
def test_the_same_table_however_it_is_dressed(text, codes):
    found = read(text)
    assert (found.columns, found.codes) == (ZONES, codes)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("1.5\n2.5\n", {"column_1": [1.5, 2.5]}),
        ("Loss, DKK\n1,5\n2,25\n3\n", {"Loss, DKK": [1.5, 2.25, 3]}),
        ("2020\n1.5\n2.5\n7.5\n", {"2020": [1.5, 2.5, 7.5]}),
        ("2020\n15\n25\n75\n", {"column_1": [2020, 15, 25, 75]}),
        ("loss\n-\n5\n7\nTotal,12\n", {"loss": [None, 5, 7]}),
        ("loss\n5\n7\n9\n\n21\n", {"loss": [5, 7, 9]}),
        ("loss,in\n,EUR\n5,EUR\n-------\n", {"loss": [None, 5], "in": ["EUR", "EUR"]}),
        (
            "wet,zone,n\nwet,x,1\ndry,y,5\n",
            {"wet": ["wet", "dry"], "zone": ["x", "y"], "n": [1, 5]},
        ),
        ("7", {"column_1": [7]}),
        ("1,5\n2,25\n", {"column_1": [1.5, 2.25]}),
        ("loss\n1,5\n2\n3\n", {"loss": [1.5, 2, 3]}),
        ("loss\n1,234.5\n12.5\n", {"loss": [1234.5, 12.5]}),
        ("Fire, Denmark\nloss\n1.5\n2.5\nNote: gross, final\n", {"loss": [1.5, 2.5]}),
        ("loss\npending\n1.5\nNA\n2.5\nopen\n", {"loss": ["pending", 1.5, None, 2.5, "open"]}),
        ("a,b\n1,5\n2,25\n", {"a": [1, 2], "b": [5, 25]}),
        ("a;b, net\nx;1,5\ny;2,25\n", {"a": ["x", "y"], "b, net": [1.5, 2.25]}),
        ("a,b\nx;y,1\nz;w,5\n", {"a": ["x;y", "z;w"], "b": [1, 5]}),
        ("x,1.5\ny,2.5\n", {"column_1": ["x", "y"], "column_2": [1.5, 2.5]}),
        ("a,b\nx,y\nz,\n", {"a": ["x", "z"], "b": ["y", None]}),
        ("a,b\nx,\ny,1\nz,\n", {"a": ["x", "y", "z"], "b": [None, 1, None]}),
        ("a,b\nx,lost\ny,1\nx,5\n", {"a": ["x", "y", "x"], "b": ["lost", 1, 5]}),
        ("zone,2019,2020\nx,1,2\ny,5,7\n", {"zone": ["x", "y"], "2019": [1, 5], "2020": [2, 7]}),
        (",a,a,a_2\n1,2,3,4\n", {"column_1": [1], "a": [2], "a_3": [3], "a_2": [4]}),
        ('"Paid\n(net)",^.*$\n1,2\n', {"Paid (net)": [1], "^.*$": [2]}),
        (
            'a,b\n5" pipe,1\n"x,\ny",2\n6" pipe,4',
            {"a": ['5" pipe', "x,\ny", '6" pipe'], "b": [1, 2, 4]},
        ),
        ("[id],b\n=1+1,2\n", {"[id]": ["=1+1"], "b": [2]}),
    ],
)
def test_shapes(text, columns):
    assert read(text).columns == columns


def test_options_override_each_guess():
    assert read("1,5\n2,25\n", delimiter="comma").columns["column_2"] == [5, 25]
    assert read("1,2\n3,4\n", delimiter=",", header_row="1").columns == {"1": [3], "2": [4]}
    assert read("a,b\nc,d\n", header_row=0).columns["column_1"] == ["a", "c"]
    assert read("x,y\n\n" + CLEAN, header_row=3).columns == ZONES
    assert read("a,b\nŁ,1\n".encode("cp1250"), encoding="windows-1250").columns["a"] == ["Ł"]
    assert refusal(CLEAN, header_row=9).field == "header_row"
    for encoding in ("klingon", "hex", "utf-32"):
        assert refusal(CLEAN, encoding=encoding).field == "encoding"


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *(
            (name, ["Zürich", "Århus €"])
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("cp1252", ["Zürich", "Århus €", "Besançon", "São João"]),
        ("cp1250", ["Łódź", "Białystok", "Dąbrowa Górnicza", "Częstochowa", "Świętokrzyskie"]),
        ("cp1251", ["Москва", "Новосибирская область", "Пожар на складе"]),
        ("cp932", ["東京都", "大阪府の火災", "北海道の台風による損害"]),
    ],
)
def test_encodings(encoding, names):
    text = "place\tloss\r\n" + "".join(f"{name}\t1.5\r\n" for name in names)
    found = read(text.encode(encoding))
    assert found.columns["place"] == names
    assert ("encoding_guessed" in found.codes) == encoding.startswith("cp")


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (CLEAN + "South,1,234\nNorth,5\n", "ragged_rows"),
        ("date,loss\n2020-01-31,1,5\n2020-02-28,2,5\n", "ragged_rows"),
        ("a,loss,note\nx,5,\ny,1,234,\nz,7,\n", "ragged_rows"),
        (CLEAN + "Sou", "truncated_file"),
        ("date,loss\n2020-01-31,1.5\n2020-02-28,2.5\n2020-0", "truncated_file"),
        (CLEAN + '"South,1\nNorth,2\n', "unclosed_quote"),
        ("zone,loss\n", "no_rows"),
    ],
)
def test_rows_whose_cells_may_have_moved_are_refused(text, code):
    assert refusal(text).code == code


def test_one_bad_byte_does_not_garble_the_rest():
    found = read("a,b\nZürich,1\nGenève,2\nÅrhus,5\nx".encode() + b"\xff,4\n")
    assert (found.columns["a"][0], found.codes) == ("Zürich", ["encoding_guessed"])


def test_short_rows_are_kept_and_reported():
    found = read("a,b,c\n1,2,3\n4,5\n7,8,9\n")
    assert (found.columns["c"], found.codes) == ([3, None, 9], ["short_rows"])


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("loss\n10\n20\n30\n", ["possible_total_row"]),
        (
            "date,loss\n2020-01-01,10.25\n2020-02-01,20.5\n2020-03-01,30.75\n",
            ["possible_total_row"],
        ),
        ("id,loss\n1,100\n2,250\n3,50\n4,400\n", ["possible_total_row"]),
        ("name,loss\nShell,10\nBP,25\nTotal,7\n", ["possible_total_row"]),
        ("id,loss\n1,5.5\n2,6.5\n3,4.5\n", []),
        ("loss\n5\n5\n", []),
        ("loss\n0\n0\n0\n0\n", []),
        ("gain\n-4\n4\n0\n", []),
        ("year,loss\n2019,0\n2020,7\n2021,0\n2022,7\n", []),
        ("loss\n" + "".join(f"{2**n}\n" for n in range(20)), []),
        ("kind,loss\nTotal loss,9\nPartial,1\nTotal loss,8\nPartial,2\nTotal loss,50\n", []),
    ],
)
def test_a_real_record_is_not_taken_for_a_total(text, codes):
    found = read(text)
    assert (found.parsed.row_count, found.codes) == (text.count("\n") - 1, codes)


def test_small_counts_that_happen_to_add_up_remove_no_row():
    rng = random.Random(0)
    for _ in range(100):
        rows = [
            [
                rng.choice(["2020-01-31"] * 9 + [""]),
                rng.choice(["Partial"] * 4 + ["Total loss"]),
                rng.choice([0, 0, 0, 0, 1, 1, 2]),
                round(rng.lognormvariate(7, 2), 2),
            ]
            for _ in range(rng.choice([6, 12, 30]))
        ]
        found = read(delimited([["date", "kind", "injured", "loss"], *rows]))
        assert found.parsed.row_count == len(rows), rows


@pytest.mark.parametrize("total", ["1189.96", "1189.97", "1190"])
def test_a_bare_total_is_found_through_rounding(total):
    losses = [101.13, 87.5, 230.99, 14.02, 77.77, 301.4, 9.15, 120, 48.5, 199.5]
    found = read("loss\n" + "".join(f"{loss}\n" for loss in losses) + total)
    assert (found.columns["loss"], found.parsed.reading.rows_left_out) == (losses, 1)


LOSSES = [round(1000.37 + 211.13 * n * n, 2) for n in range(24)]
CLAIMS = [[f"2020-01-{day + 1:02}", f"{loss:.2f}"] for day, loss in enumerate(LOSSES)]


@pytest.mark.parametrize(
    ("above", "below"),
    [
        ([], [["", "937000"]]),
        ([["", "0.94M"]], []),
        ([], [["Average", "39039"], ["Max", "112688"], ["Total", "936935"]]),
        ([["Count", "24"], ["Total", "936935"]], []),
        ([["Count", "24"]], []),
    ],
)
def test_rounded_totals_and_statistics_are_not_losses(above, below):
    assert round(sum(LOSSES)) == 936935
    assert read(delimited([["date", "loss"], *above, *CLAIMS, *below])).columns["loss"] == LOSSES


@pytest.mark.parametrize(
    ("last", "codes"),
    [
        (["", "824246.86"], ["possible_total_row"]),
        (["Total to date", "824246.86"], ["possible_total_row"]),
        (["2020-01-31", "937000"], []),
        (["", "150000"], []),
    ],
)
def test_a_total_that_may_be_stale_is_kept_and_reaches_the_price(last, codes):
    found = read(delimited([["date", "loss"], *CLAIMS, last]))
    assert found.parsed.row_count == 25
    assert [doubt.code for doubt in found.table.doubts("loss")] == codes


@pytest.mark.parametrize(("cut", "codes"), [(1, []), (2, ["possibly_truncated"])])
def test_a_cut_inside_the_last_amount_reaches_the_price(cut, codes):
    found = read(delimited([["date", "loss"], *CLAIMS])[:-cut])
    assert [doubt.code for doubt in found.table.doubts("loss")] == codes
