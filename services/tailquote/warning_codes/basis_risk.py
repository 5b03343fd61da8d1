"""Basis risk."""

NOTES: dict[str, str] = {
    "bound_not_attained": "The sharp bounds hold, but may be wider than they need be.",
    "columns_recognised": "Columns were recognised by their names.",
    "events_numbered": "The table names no events, so they are known by their row numbers.",
    "fewer_moments": "Some rows state fewer moments, and keep wider bounds.",
    "law_missing": "Some rows have no exposure law, so there is no expected penalty.",
    "moments_rounded": "Higher moments are lost in rounding, so the wider bounds are kept.",
}

CAUTIONS: dict[str, str] = {
    "law_disagrees": "A stated exposure law does not have the stated moments.",
    "payouts_above_losses": "The payouts come to far more than the expected loss.",
    "payouts_below_losses": "The payouts come to far less than the expected loss.",
    "payouts_not_optimal": "The search for the payouts stopped short.",
    "repeated_event": "An event stands in more than one row.",
    "s_convex_not_guaranteed": "The s-convex figures are not bounds for this penalty.",
}
