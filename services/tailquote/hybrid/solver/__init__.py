"""Chooses the index payout."""
