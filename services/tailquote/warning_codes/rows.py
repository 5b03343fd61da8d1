"""Rows, years and events."""

NOTES: dict[str, str] = {
    "empty_years_placed": "`years` is longer than the dates, so the empty years were put last.",
    "mean_losses_only": "The rows hold a model's mean loss for each event, with no spread.",
    "rows_outside_years": "Rows before `first_year` or after `last_year` were left out.",
    "statistics_left_out": "Rows with a negative sample id are statistics, and were left out.",
}

CAUTIONS: dict[str, str] = {
    "currency_contradicted": "The file gives its amounts in another currency than `currency`.",
    "event_id_is_placeholder": "Rows were merged under an id that may stand for no event.",
    "trend_index_unusual": "The trend's index may hold yearly rates in place of levels.",
    "unit_contradicted": "The file's headings state another scale than `unit`.",
    "clustered_years": "The real years vary far more than the count law that prices annual terms.",
    "drifting_frequency": "The number of events trends over the years.",
    "drifting_values": "The losses or the index trend over the years.",
    "events_partly_known": "Some events lack a value in some of their rows.",
    "gap_in_record": "A stretch with no rows is too long for chance.",
    "repeated_events": "An id or a whole row repeats, so an event is split or counted twice.",
    "reporting_level_trended": "`trend` lifts old years' smallest losses above the attachment, so "
    "those years may be incomplete.",
    "rows_outside_filter": "Rows that the calibration's `where` left out were settled.",
    "rows_without_event": "Rows with no id were each taken as an event.",
    "trend_not_applied": "A contract on trended losses was backtested on untrended ones.",
    "years_disagree_with_dates": "The dates span clearly more or less than the stated years.",
    "index_outside_data": "A settled value lies far outside what was calibrated.",
    "mixed_samples": "The rows hold several estimates of the same events.",
    "period_weights_unused": "A model's periods have unequal weights, and are priced as equal.",
    "placeholder_dates": "Events dated 1 January 1900, or the like, were left out of the span.",
    "trend_date_unusual": "`trend.date` seems to be a date of valuation, and not of loss.",
    "rows_may_be_periods": "There is one row a year, and each was taken as a single event.",
    "rows_may_be_events": "Rows that are priced as whole periods come at random, as events do.",
    "condition_value_unseen": "A row fails `pays_when` by a value that the calibration never saw.",
    "condition_misses_lists": "A condition does not match cells that list its value among others.",
    "several_periods_settled": "A cover for one period paid on several.",
    "statistic_priced": "The rows hold a quantile or another statistic, and not losses.",
    "rows_left_out": "Rows that lack a value were left out, and may be unlike the others.",
    "where_missing_values": "`where` removed rows that have no value to compare.",
    "where_stray_text": "`where` compared a number with cells that hold text.",
    "where_value_not_found": "No row has a value that `where` names.",
}
