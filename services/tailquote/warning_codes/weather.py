"""Weather."""

NOTES: dict[str, str] = {
    "backup_used": "A `backup` column stood in for missing readings.",
    "days_filled": "Missing days took their calendar day's mean, as the term sheet allows.",
    "leap_day_counted": "Some seasons are a day longer than others, and are not adjusted for it.",
    "part_season_left_out": "The record starts or ends inside a season, which was left out.",
}

CAUTIONS: dict[str, str] = {
    "as_of_before_season": "`as_of` is before the season, so its rows were not read.",
    "backup_biased": "A `backup` column reads plainly higher or lower than the one it replaces.",
    "few_seasons": "The price rests on fewer than 20 seasons.",
    "jump_in_record": "The record has a step, as when a station moves.",
    "many_days_filled": "Over a tenth of a phase's days are filled in with mean days.",
    "other_station": "The rows to settle name another station than the cover does.",
    "pays_every_season": "A phase pays in every past season, or nearly.",
    "phase_in_next_year": "A phase starts over half a year after the others end.",
    "phase_never_paid": "A phase pays in no past season, so it is priced at next to nothing.",
    "restating_breaks_ties": "Restating moved seasons that sat on a point of the table off it.",
    "season_far_from_record": "The season priced is over ten years from the record.",
    "season_in_record": "The season priced is not after the record, so the price has hindsight.",
    "season_not_settled": "A season that the table holds only in part was not settled.",
    "seasons_left_out": "Seasons with too many missing days were left out.",
    "several_stations": "Rows of several stations were read as one record.",
}
