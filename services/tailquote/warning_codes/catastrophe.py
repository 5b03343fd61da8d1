"""Hurricanes and earthquakes."""

NOTES = {
    "columns_found": "The table to settle has other names for its columns, which were recognised.",
    "depth_unknown": "Earthquakes with no depth were priced as shallow enough to pay.",
    "other_events_left_out": "Explosions and other events that are not earthquakes do not count.",
    "source_not_stated": "The term sheet does not name the record that settles the cover.",
    "spurs_left_out": "Spur tracks of IBTrACS, which repeat a storm, were left out.",
    "winds_missing": "Some fixes have no wind. They raise no frequency.",
}

CAUTIONS = {
    "burn_above_price": "The real events would have paid far more than the smoothed price.",
    "track_doubtful": "A track to settle has a gap, a cut, a copy, or unlikely winds or places.",
    "event_type_not_checked": "The table to settle does not say which rows are explosions.",
    "event_type_unknown": "Rows were left out by a type of event that may be an earthquake's.",
    "implausible_track": "A storm jumps further between two fixes than any could travel.",
    "incomplete_early_years": "The record's first years have plainly fewer events than the rest.",
    "layer_above_record": "Most of the layer is above all that the record pays on these sites.",
    "magnitude_law_assumed": "There are too few main shocks to fit the law of magnitudes.",
    "magnitude_law_misfit": "The catalogue has plainly more large shocks than the fitted law.",
    "magnitudes_missing": "Earthquakes with no magnitude were left out.",
    "rows_not_located": "Rows with no time or no position were left out.",
    "storm_of_another_basin": "A settled storm is of an ocean that the cover was not priced on.",
    "storms_without_wind": "Many storms have no wind, or lose it while they are strong.",
    "thin_record": "Too few events lie near a site to stand behind its price.",
    "tracks_cut_by_filter": "`where` keeps part of some tracks, and settlement pays on the rest.",
    "wind_averaging_unknown": "The wind may be averaged over another time than the term sheet's.",
    "wind_unit_doubtful": "The record's strongest wind does not suit `wind_unit`.",
}
