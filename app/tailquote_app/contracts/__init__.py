"""Stored contracts: reading, settling and publishing them."""
