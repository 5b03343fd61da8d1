"""Tests the covers: on rows that they did not see, at other prices, and by simulation."""
