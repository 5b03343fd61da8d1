"""Zones."""

NOTES: dict[str, str] = {}

CAUTIONS: dict[str, str] = {
    "capital_shared_pro_rata": "A layer bears too little of the charge for capital.",
    "few_periods_for_capital": "The capital rests on the one worst period seen.",
    "pays_in_most_periods": "Much of the premium only comes back as payouts.",
    "periods_assumed": "The rows name no period, so their order was used.",
    "periods_left_out": "Periods that some zone lacks were left out.",
    "underpriced_out_of_sample": "On unseen periods, the design paid more than it charged.",
    "worse_than_baseline_out_of_sample": "On unseen periods, the design loses to its baseline.",
    "worse_than_no_cover_out_of_sample": "On unseen periods, the design is worse than no cover.",
    "zone_never_pays": "The cover never pays in some zone.",
    "zone_too_small": "A zone's losses are too small for the solver to design for.",
    "zone_without_losses": "A zone has no loss in any period.",
    "zone_worse_off": "A zone is worse off with the cover than without it.",
}
