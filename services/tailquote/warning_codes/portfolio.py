"""Portfolio."""

NOTES: dict[str, str] = {
    "correlation_assumed": "Says where the stated `correlation` was used, or where shared years "
    "lowered it.",
    "currency_assumed": "No contract has a currency, so the one asked for is taken as theirs.",
    "fewer_years_drawn": "A contract has so many events that fewer years were drawn for it.",
    "one_period_a_year": "A quote that is priced per period counts once in the book's year.",
    "replay_incomplete": "`by_year` lacks some quotes, or adds years that start in other months.",
    "year_table_cut": "The year-by-quote table holds only the worst years.",
}

CAUTIONS: dict[str, str] = {
    "contracts_have_cautions": "Some of the book's contracts have cautions of their own.",
    "ended_quotes_counted": "Cancelled or declined quotes were named, and are in the figures.",
    "bound_quotes_left_out": "Bound quotes that start later, or have no period, are not in it.",
    "events_not_matched": "One event may count as two, so the largest event may be understated.",
    "few_years_in_tail": "A table has too few years to show the tail that is asked for.",
    "independence_assumed": "Parts of the book share nothing, and are taken to be independent.",
    "matched_by_size": "Contracts on the same rows have no record, and are taken to move as one.",
    "mean_differs_from_price": "A quote's mean over the years is not what it was priced with.",
    "periods_do_not_overlap": "Quotes that are never in force together are added up as one year.",
    "quote_never_pays": "No year that was rolled up reaches a quote.",
    "quotes_left_out": "Quotes that are priced per event have no year, and are in no figure.",
    "rough_simulation": "Too few years were drawn for the CVaR to be within 5%.",
    "short_overlap": "Contracts share too few years with a payout to show how they go together.",
    "unlimited_heavy_tail": "An unlimited cover has no variance, so the CVaR's error is a guide.",
    "years_partly_shared": "Contracts that could be joined in full have different spans.",
}
