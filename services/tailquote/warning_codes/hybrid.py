"""Hybrid cover."""

NOTES: dict[str, str] = {
    "budget_not_spent": "The best cover costs less than the budget.",
    "compensation_ratio_unbounded": "The index fires on a loss of zero, so the mean of payout ÷ "
    "loss is infinite.",
    "default_budget": "No budget was given, so a default was used.",
    "index_law_not_fitted": "No tail could be fitted to the index, so the payout is held to the "
    "largest one seen.",
    "limit_above_maximum_payout": "Part of the limit can never be recovered.",
    "most_paid_the_threshold": "The index adds to the payout only on the most severe events.",
}

CAUTIONS: dict[str, str] = {
    "better_payout_found": "A payout on the frontier scores better, for no more premium.",
    "budget_exceeded": "The given payout costs more than the budget.",
    "capped_indemnity_better": "Out of sample, the hybrid does not clearly beat capped indemnity "
    "at the same premium.",
    "dearer_than_full_cover": "The cover costs more than paying every loss in full.",
    "depends_on_unit": "The result would differ in another unit of money.",
    "index_rows_differ": "The further index rows are unlike the rows that have a loss.",
    "index_rows_left_out": "Further index rows that lack a value were left out.",
    "index_rows_not_filtered": "`where` could not be applied to the further index rows.",
    "index_unused": "Most large losses are paid nearly the same, whatever the index.",
    "large_losses_uncovered": "The cover pays a small share of all the money lost.",
    "layer_above_maximum_payout": "The layer attaches above the most that the cover pays.",
    "layer_extrapolated": "The layer is priced on the fitted tail of the index alone.",
    "loss_above_insured_value": "Losses above their insured value were lowered to it.",
    "one_event_dominates": "One event makes up much of the price.",
    "overpayment": "Many large losses are paid more than was lost.",
    "payout_falls_with_loss": "Larger losses tend to be paid less.",
    "payout_is_a_step": "A small error in the index can change the payout greatly.",
    "shuffles_left_out": "Some shuffles of the learning curve could not be fitted.",
    "tail_not_pareto": "The two-step criterion assumes a Pareto tail that the fit does not show.",
    "trigger_always_fires": "The index fires on every row.",
    "trigger_frequency_differs": "No trigger level fires as often as large losses happen.",
    "trigger_never_fires": "The index fires on no row.",
    "trigger_no_better_than_chance": "The events that fire are no more often large than the "
    "others.",
    "unstable_cap": "The cap swings with the smallest change in the tail index.",
}
