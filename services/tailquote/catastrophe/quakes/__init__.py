"""Earthquakes: reading them, their sequences and magnitudes, and the hours clause."""
