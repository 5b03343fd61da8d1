"""Tells the records of a table from its titles, headings, notes and summaries."""
