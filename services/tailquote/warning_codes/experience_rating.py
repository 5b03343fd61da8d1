"""Experience rating."""

NOTES: dict[str, str] = {
    "losses_below_threshold": "Losses under their year's reporting threshold are not in the fit.",
    "years_not_known": "With no dates, the drift and the noise of the count keep their priors.",
}

CAUTIONS: dict[str, str] = {
    "open_column_says_closed": "The column of open claims is named as one of closed claims.",
    "year_out_of_scale": "One year's losses are many times the size of the others'.",
    "short_loss_run": "The run is so short that the priors shape the tail.",
    "losses_above_maximum": "Some restated losses are above the stated maximum, and were capped.",
    "mean_far_from_median": "The layer's price rests on heavy tails that the losses do not show.",
    "recent_years_light": "The last years have so few losses that some may be unreported.",
    "reporting_threshold_missing": "A listing of large claims was trended with no threshold.",
    "reporting_threshold_too_low": "The losses start well above the stated reporting threshold.",
    "exposure_jumps": "The exposure changes fourfold in a year, as it would with a wrong unit.",
    "development_unusual": "The development factors look like shares or percentages.",
    "trend_far_ahead": "The trend restates the losses to over five years after the run ends.",
    "trend_stops_short": "The trend restates the losses to a date before the year of cover.",
}
