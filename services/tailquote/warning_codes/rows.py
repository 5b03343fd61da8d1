"""Rows, years and events."""

NOTES: dict[str, str] = {}

CAUTIONS: dict[str, str] = {
    "index_outside_data": "A settled value lies far outside what was calibrated.",
    "mixed_samples": "The rows hold several estimates of the same events.",
    "rows_left_out": "Rows that lack a value were left out, and may be unlike the others.",
    "where_missing_values": "`where` removed rows that have no value to compare.",
    "where_stray_text": "`where` compared a number with cells that hold text.",
    "where_value_not_found": "No row has a value that `where` names.",
}
