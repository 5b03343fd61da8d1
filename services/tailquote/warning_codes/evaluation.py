"""Scorecards, backtests and comparisons."""

NOTES: dict[str, str] = {
    "bases_differ": "The compared premiums are for different spans.",
    "fewer_resamples": "A long table was resampled fewer times than was asked.",
    "not_scored": "The table has no losses, so there is no scorecard.",
    "rows_not_insured": "Rows that a contract does not insure are not in the comparison.",
    "rows_not_scored": "Rows with no loss count in the price, but not in the scorecard.",
    "scored_per_unit_insured": "The scorecards are per unit of sum insured.",
}

CAUTIONS: dict[str, str] = {
    "benefit_within_noise": "The protection seen out of sample may be chance.",
    "few_resampled": "There are too few rows or periods to resample.",
    "layers_differ": "The compared contracts stand in for different layers.",
    "no_benefit_out_of_sample": "The cover does not protect on rows that its fit did not see.",
    "not_cross_validated": "The figures are in sample only, which flatters the cover.",
    "not_priced": "The terms have no price, so there is no premium and no scorecard.",
    "not_refitted": "Contracts are compared as they stand, perhaps on the rows that they were "
    "fitted to.",
    "span_from_dates": "The span was taken from the dates, which cannot show empty years at its "
    "ends.",
}
