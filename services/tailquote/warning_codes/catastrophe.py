"""Hurricanes and earthquakes."""

NOTES: dict[str, str] = {}

CAUTIONS: dict[str, str] = {}
