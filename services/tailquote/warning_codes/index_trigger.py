"""Index trigger."""

NOTES: dict[str, str] = {
    "fewer_points": "The fitted table has fewer points than were allowed.",
    "index_detrended": "The index was restated along its trend. It gives the burn without that.",
    "tail_shape_held": "The tail's shape was held at 0, so that no point is free.",
}

CAUTIONS: dict[str, str] = {
    "bound_never_reached": "A step sits on a bound of the index that no row is on.",
    "burn_above_fitted": "The burn cost is above the whole interval of the fitted price.",
    "direction_opposes_loss": "Losses are smaller where the table pays more.",
    "index_rounded": "The index is rounded, so a smooth tail underprices a step on a reading.",
    "nothing_to_cover": "No row has a loss in the covered layer.",
    "payout_falls": "The table pays less for a worse event.",
    "pays_nothing": "Every amount in the table is zero.",
    "pays_on_every_row": "The table pays even on the mildest row.",
    "point_beyond_bounds": "Part of the table lies beyond what the index can be.",
    "point_extrapolated": "A point beyond the data is priced on the fitted tail alone.",
    "point_never_reached": "A point beyond the data is priced as free.",
    "trend_extrapolated": "The index is restated to over ten years from its last row.",
    "zero_burn_price": "The table pays on no row, so its burn price is zero.",
    "zero_price": "The table has no chance of paying under the fitted law.",
}
