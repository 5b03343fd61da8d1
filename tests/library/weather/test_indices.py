"""Indices against published figures and a plain day-by-day count."""

import datetime as dt
from decimal import Decimal
from itertools import groupby

import numpy as np
import pytest
from pydantic import ValidationError

from tailquote import InputError
from tests.support.weather import RAIN, days, indices, rainy, rows, station, warning, without

JUNE = {"start": "06-01", "end": "06-30", "index": RAIN}


def by_season(found, column="index_1"):
    return dict(zip(found.table["season"].tolist(), found.table[column].tolist(), strict=True))


def longest(flags):
    return max((len(list(run)) for flag, run in groupby(flags) if flag), default=0)


PLAINLY = [
    ({"kind": "total"}, sum),
    ({"kind": "mean"}, lambda v: sum(v) / len(v)),
    ({"kind": "highest"}, max),
    ({"kind": "lowest"}, min),
    ({"kind": "degree_days", "above": 2}, lambda v: sum(max(x - 2, 0) for x in v)),
    ({"kind": "degree_days", "below": 2}, lambda v: sum(max(2 - x, 0) for x in v)),
    ({"kind": "days", "above": 0}, lambda v: sum(x > 0 for x in v)),
    ({"kind": "days", "below": 1}, lambda v: sum(x < 1 for x in v)),
    ({"kind": "longest_spell", "above": 0}, lambda v: longest(x > 0 for x in v)),
    ({"kind": "longest_spell", "below": 9}, lambda v: longest(x < 9 for x in v)),
    (
        {"kind": "highest_total", "days": 5},
        lambda v: max(sum(v[at : at + 5]) for at in range(len(v) - 4)),
    ),
]


@pytest.mark.parametrize("leap_day", ["count", "skip"])
@pytest.mark.parametrize(
    ("start", "end"),
    [("12-20", "03-05"), ("02-20", "02-29"), ("02-29", "03-09"), ("03-01", "02-28")],
)
def test_every_kind_equals_a_plain_count(start, end, leap_day):
    table = rainy(1995, 2002)
    dates = table["date"].tolist()
    phases = [
        {"start": start, "end": end, "index": fields | {"columns": "rain"}} for fields, _ in PLAINLY
    ]
    shuffled = rows(table, np.random.default_rng(0).permutation(len(dates)))
    found = indices(shuffled, *phases, leap_day=leap_day).result
    assert [one.season for one in found.seasons][:7] == list(range(1995, 2002))
    for one in found.seasons:
        first, last = f"{one.season}-{start}", f"{one.season + (end < start)}-{end}"
        values = [
            value
            for day, value in zip(map(str, dates), table["rain"].tolist(), strict=True)
            if first <= day <= last and not (leap_day == "skip" and day.endswith("02-29"))
        ]
        assert one.indices == pytest.approx([plain(values) for _, plain in PLAINLY])


def test_summer_rain_at_jfk():
    summer = {"start": "06-01", "end": "08-31"}
    spell = summer | {"index": {"kind": "longest_spell", "columns": "PRCP", "below": 0.04}}
    burst = summer | {"index": {"kind": "highest_total", "columns": "PRCP", "days": 3}}
    found = indices(station("cdo_daily_jfk.csv"), spell, burst, date="DATE")
    assert found.result.season_count == 53
    assert found.table["index_1"].mean() == pytest.approx(12.905660, abs=1e-6)
    assert by_season(found, "index_2")[2011] == 7.81
    assert not found.warnings


def test_the_published_degree_days_of_chicago():
    fahrenheit = {"kind": "degree_days", "columns": ["TMAX", "TMIN"], "scale": 1.8, "offset": 32}
    rounded = fahrenheit | {"reading_decimals": 0, "day_decimals": 0}
    heating = {"start": "07-01", "end": "06-30", "index": rounded | {"below": 65}}
    cooling = {"start": "01-01", "end": "12-31", "index": rounded | {"above": 65}}
    winters, summers = (
        by_season(indices(station("chicago.dly"), one)) for one in (heating, cooling)
    )
    assert (winters[1981], winters[2011], summers[1992]) == (7175, 4907, 457)


def test_binary_rounding_neither_crosses_a_level_nor_misses_a_sum():
    table = {"date": days("2001-06-01", "2001-06-30"), "a": [0.1] * 30, "b": [0.2] * 30}
    mean = {"columns": ["a", "b"]}
    kinds = [{"kind": "days", "above": 0.15}, {"kind": "days", "below": 0.15}, {"kind": "total"}]
    found = indices(table, *(JUNE | {"index": mean | kind} for kind in kinds))
    assert found.result.seasons[0].indices == (0, 0, float(Decimal("0.15") * 30))


def test_halves_round_up_below_zero_too():
    table = {"date": days("2001-06-01", "2001-06-02"), "a": [-3, 2], "b": [-2, 3]}
    index = {"columns": ["a", "b"], "day_decimals": 0}
    ends = [JUNE | {"end": "06-02", "index": index | {"kind": k}} for k in ("lowest", "highest")]
    assert indices(table, *ends).result.seasons[0].indices == (-2, 3)


def test_three_columns_of_dates():
    table = rainy(2000, 2003)
    parts = {
        name: np.array([getattr(day, name) for day in table["date"].tolist()], dtype=float)
        for name in ("year", "month", "day")
    }
    split = parts | {"rain": table["rain"]}
    assert by_season(indices(split, JUNE, date=list(parts))) == by_season(indices(table, JUNE))
    with pytest.raises(InputError, match="year, month and day"):
        indices(split, JUNE, date=["day", "month", "year"])
    parts["day"][59] = 30
    with pytest.raises(InputError, match="their months do not have: row 60"):
        indices(split, JUNE, date=list(parts))
    with pytest.raises(InputError, match="needs each row's day"):
        indices(split, JUNE, date="year")


def test_a_later_phase_may_start_in_the_next_year():
    table = rainy(2000, 2003)
    december = {"start": "12-01", "end": "12-31", "index": RAIN, "name": "sowing"}
    february = {"start": "02-01", "end": "02-28", "index": RAIN, "name": "season"}
    found = indices(table, december, february)
    assert list(found.table) == ["season", "sowing", "index_2", "days_filled"]
    assert by_season(found, "index_2")[2000] == by_season(indices(table, february))[2001]
    assert warning(
        indices(table, JUNE, JUNE | {"start": "05-01", "end": "05-31"}), "phase_in_next_year"
    )


@pytest.mark.parametrize("gap", ["no row", "blank", "code"])
def test_a_missing_day_leaves_its_season_out_by_name(gap):
    table = rainy(2000, 2009)
    if gap == "no row":
        table = without(table, "2004-06-10")
    else:
        table["rain"][table["date"] == np.datetime64("2004-06-10")] = (
            np.nan if gap == "blank" else -9999
        )
    found = indices(table, JUNE)
    assert 2004 not in by_season(found)
    assert "2004" in warning(found, "seasons_left_out")
    assert [(one.season, one.missing_days) for one in found.result.seasons_left_out] == [(2004, 1)]


def test_backups_come_first_and_then_the_calendar_days_mean():
    table = rainy(2000, 2009)
    whole, rain = by_season(indices(table, JUNE))[2004], table["rain"].copy()
    tenth, eleventh = (table["date"] == np.datetime64(f"2004-06-{day}") for day in (10, 11))
    table["rain"][tenth | eleventh] = np.nan
    table["nearby"] = np.where(tenth, 7.0, np.nan)
    backed = JUNE | {"index": RAIN | {"backup": "nearby"}}
    assert 2004 not in by_season(indices(table, backed))

    found = indices(table, backed, max_missing_days=1)
    elevenths = [(day.month, day.day) == (6, 11) for day in table["date"].tolist()]
    usual = np.nanmean(table["rain"][elevenths])
    assert by_season(found)[2004] == pytest.approx(whole - rain[tenth | eleventh].sum() + 7 + usual)
    assert "2004-06-10" in warning(found, "backup_used")
    assert "2004-06-11" in warning(found, "days_filled")
    assert 2004 not in by_season(indices(table, JUNE, max_missing_days=1))
    assert 2004 in by_season(indices(table, JUNE | {"max_missing_days": 2}))


def test_stations_are_built_apart_and_never_mixed():
    north, south = rainy(2000, 2005, seed=1), without(rainy(2002, 2007, seed=2), "2003-06-05")
    both = {name: np.concatenate([north[name], south[name]]) for name in north}
    both["site"] = np.repeat(["North", "South"], [len(north["date"]), len(south["date"])])
    both = rows(both, np.random.default_rng(0).permutation(len(both["date"])))
    found = indices(both, JUNE, station="site", max_missing_days=1)
    for name, alone in (("North", north), ("South", south)):
        own = found.table["index_1"][found.table["station"] == name]
        assert own.tolist() == indices(alone, JUNE, max_missing_days=1).table["index_1"].tolist()
    assert "2003 at 'South'" in warning(indices(both, JUNE, station="site"), "seasons_left_out")

    with pytest.raises(InputError, match=r"2002-01-01 has more.*'site'.*`where`"):
        indices(both, JUNE)
    apart = (both["site"] == "North") == (both["date"] < np.datetime64(dt.date(2004, 1, 1)))
    assert warning(indices(rows(both, apart), JUNE), "several_stations")


def test_a_table_of_wet_days_alone_is_refused():
    table = rainy(2000, 2009)
    with pytest.raises(InputError, match="dry days included"):
        indices(rows(table, table["rain"] > 0), JUNE)


@pytest.mark.parametrize(
    ("phases", "said"),
    [
        ([JUNE | {"end": "06-31"}], "not a day of the year"),
        ([JUNE | {"start": "02-29", "end": "02-29"}], "only 29 February"),
        ([JUNE, JUNE | {"start": "05-01"}], "runs into the next season"),
        ([JUNE | {"index": RAIN | {"above": 1}}], "takes no `above`"),
        ([JUNE | {"index": RAIN | {"kind": "days"}}], "exactly one of"),
        ([JUNE | {"index": RAIN | {"kind": "highest_total", "days": 31}}], "window has 30"),
        (
            [JUNE | {"index": RAIN | {"columns": ["a", "b"], "backup": ["c"]}}],
            "one column for each",
        ),
        ([JUNE | {"payout": {"points": [[5, 1], [3, 2]]}}], "out of order"),
        ([JUNE] * 13, "at most 12"),
    ],
)
def test_an_impossible_term_sheet_is_refused(phases, said):
    with pytest.raises(ValidationError, match=said):
        indices({}, *phases)
