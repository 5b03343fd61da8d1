"""Zones."""

NOTES: dict[str, str] = {
    "ragged_panel": "Some zones lack some periods, which still serve the others.",
}

CAUTIONS: dict[str, str] = {
    "zero_yields": "Yields of exactly 0, which may be missing, are priced as total losses.",
    "capital_shared_pro_rata": "A layer bears too little of the charge for capital.",
    "few_periods_for_capital": "The capital rests on the one worst period seen.",
    "layer_mostly_above_history": "Most of a layer lies above what any period would have paid.",
    "pays_in_most_periods": "A cover pays in most periods, so much of its premium only comes back.",
    "periods_assumed": "The rows name no period, so their order was used.",
    "periods_left_out": "Periods that some zone lacks were left out.",
    "underpriced_out_of_sample": "On unseen periods, the design paid more than it charged.",
    "worse_than_baseline_out_of_sample": "On unseen periods, the design loses to its baseline.",
    "worse_than_no_cover_out_of_sample": "On unseen periods, the design is worse than no cover.",
    "yields_look_like_losses": "The column that was read as yields varies as loss rates do.",
    "zone_never_pays": "The cover never pays in some zone.",
    "zone_too_small": "A zone's losses are too small for the solver to design for.",
    "zone_with_few_periods": "A zone lacks over half of the periods.",
    "zone_without_losses": "A zone has no loss in any period.",
    "zone_worse_off": "A zone is worse off with the cover than without it.",
    "yield_out_of_scale": "A yield is many times, or a small part of, those around it.",
    "zone_worse_off_out_of_sample": "On unseen periods, a zone is worse off with its cover.",
}
