"""Models."""

NOTES: dict[str, str] = {}

CAUTIONS: dict[str, str] = {
    "infinite_mean": "The severity has no finite mean.",
    "own_years_unused": "The table has its own years, and is not priced on them.",
    "rate_uplift": "Rows that lack a value keep their rate, and are priced as the others are.",
}
