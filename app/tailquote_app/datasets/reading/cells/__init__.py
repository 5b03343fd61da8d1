"""From cells as written to numbers, dates, flags and text."""
