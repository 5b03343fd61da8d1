"""Bounds the penalty of each event, and chooses its payout. The last axis is the event."""
