"""Models."""

NOTES: dict[str, str] = {}

CAUTIONS: dict[str, str] = {
    "rate_column_unused": "The table has a column of rates, and its events are priced as alike.",
    "rate_is_not_a_rate": "The column named in `rate` holds chances of loss, points of a curve, or "
    "percentages.",
    "rates_rounded": "Many rates are 0, as when a file is saved with too few decimals.",
    "deviation_column_unused": "The table gives each loss a deviation, and is priced without it.",
    "table_is_a_curve": "The rows seem to be points of an exceedance curve, and not events.",
    "infinite_mean": "The severity has no finite mean.",
    "own_years_unused": "The table has its own years, and is not priced on them.",
    "rate_uplift": "Rows that lack a value keep their rate, and are priced as the others are.",
}
