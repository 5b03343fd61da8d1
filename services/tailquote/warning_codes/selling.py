"""Selling."""

NOTES: dict[str, str] = {
    "period_taken_as_year": "A cover that is priced for one period was given a year from its "
    "`inception`.",
    "warning_not_waived": "`accepted_warnings` names a code that refers a quote all the same.",
}

CAUTIONS: dict[str, str] = {
    "period_has_begun": "The season of a staff quote has begun, or is over.",
    "always_referred": "Even the plainest covers on a publication are referred.",
    "amount_out_of_scale": "A publication's amount looks as if it were typed in another unit.",
    "mostly_unpriced": "Most of what a referred cover can pay lies above every payout to which "
    "the model gives a chance.",
    "no_capacity": "A publication does not bound the total that brokers can bind.",
    "no_margin": "A publication's premium only meets the expected payout and the costs.",
    "no_max_limit": "A publication does not bound the size of one cover.",
    "no_period": "A cover for one period is published without its dates or its close of sales.",
    "nothing_payable": "A referred cover's premium is zero or less, once it is rounded.",
    "period_not_checked": "A settlement has no dates, so it cannot tell whether its rows lie in "
    "the period of cover.",
    "period_too_long": "A cover that is priced for one period is published for well over a year.",
    "premium_below_cost": "An underwriter approved a premium that does not meet the expected "
    "payout.",
    "several_years_settled": "A cover for one year, with no period, paid on rows of several.",
    "several_events_settled": "A cover that was priced for one event paid on several.",
    "sold_per_event": "A contract that is priced for one event is offered to brokers.",
    "quote_not_bound": "The quote that was settled is not bound, so nothing is owed under it.",
    "reinstatement_rate_too_high": "A referred cover has a reinstatement rate above the "
    "publication's `max_reinstatement_rate`.",
    "remote_cover": "A referred cover is priced as if it almost never paid.",
    "rows_on_edge_of_period": "A settled row is dated on a day that is only partly covered.",
    "rows_outside_period": "Some settled rows lie outside the period of cover, and pay nothing.",
    "sales_closed": "A publication's dates let no broker bind.",
    "sure_to_pay": "A referred cover is sure to pay its maximum.",
    "unlimited_cover_in_force": "Bound covers with no limit are not counted against the capacity.",
}
