"""Public hazard records, each read by the rules of its publisher."""
