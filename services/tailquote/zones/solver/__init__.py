"""Finds each zone's slope and intercept: the linear programme, and a search that improves it."""
