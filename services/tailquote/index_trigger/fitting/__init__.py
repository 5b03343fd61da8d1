"""Chooses the points and the amounts of a table from the losses."""
