"""Prices and intervals."""

NOTES: dict[str, str] = {
    "accuracy_not_held": "The numerical error is larger than usual. Where it could matter to the "
    "premium, `price_unreliable` says so.",
    "per_event_basis": "The price is for one event, not for a year.",
}

CAUTIONS: dict[str, str] = {
    "tail_share_may_be_level": "A tail's share is so large that it may be a confidence level.",
    "beyond_the_data": "Much of the layer lies above anything in the data.",
    "few_exceedances": "A tail or a payout was fitted to few rows.",
    "few_payouts": "Few observed events reach the layer.",
    "interval_unbounded": "The interval has no upper end.",
    "layer_never_reached": "No observed event reaches the layer, so nothing is charged for it.",
    "loading_may_be_percentage": "A loading is above 5, which is 500%.",
    "negative_premium": "A swap's premium is below zero.",
    "never_pays": "Under the contract's law the cover never pays.",
    "own_years_set_aside": "`events_per_year` replaced the years that a table is priced on.",
    "payouts_all_equal": "Every observed payout is the same, so the interval is too narrow above.",
    "poor_tail_fit": "The data do not follow the fitted tail.",
    "premium_above_cover": "The premium is more than the cover can ever pay.",
    "price_unreliable": "The premium may be off by more than 0.2% for numerical reasons.",
    "reinstatement_may_be_percentage": "A reinstatement rate is above 5, which is 500%.",
    "reinstatements_unused": "A reinstatement is priced that the cover cannot use: it pays once "
    "a period, or its aggregate limit comes first.",
}
