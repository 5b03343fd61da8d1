"""From a station's daily rows to each season's indices."""
