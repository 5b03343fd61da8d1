"""Selling."""

NOTES: dict[str, str] = {}

CAUTIONS: dict[str, str] = {
    "period_not_checked": "The contract has no `date` column, so a settlement cannot tell whether "
    "its rows lie in the period of cover.",
    "rows_on_edge_of_period": "A settled row is dated on a day that is only partly covered.",
    "rows_outside_period": "Some settled rows lie outside the period of cover, and pay nothing.",
}
