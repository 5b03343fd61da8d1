"""Excess layer."""

NOTES: dict[str, str] = {
    "depends_on_small_claims": "With a risk aversion above 1, the premium depends on how many "
    "small claims the file holds.",
    "interval_replaced": "Quotes carry another kind of interval than the one asked for.",
    "priced_without_policy_limits": "The price is for uncapped losses, and the burn cost for "
    "capped ones.",
    "tail_counts_left_out": "Tail counts that cannot be fitted are not in the results.",
}

CAUTIONS: dict[str, str] = {
    "attachment_below_data": "The layer attaches below the smallest loss in the data.",
    "bounded_tail": "The fitted tail ends inside the layer, so part of it is priced at zero.",
    "censored_below_threshold": "Some censored losses may belong in the tail.",
    "heaped_losses": "Losses heap at round amounts, which may be policy limits.",
    "infinite_premium": "An unlimited layer has no finite premium.",
    "irregular_shape": "The fitted shape lies where the theory behind the interval fails.",
    "model_dependent": "The price lies outside the interval of a tail averaged over models.",
    "rows_taken_as_given": "The interval leaves out the error of a stated frequency.",
    "ties_at_threshold": "Many losses equal the threshold.",
}
