"""Experience rating."""

NOTES: dict[str, str] = {}

CAUTIONS: dict[str, str] = {}
