"""Quotes, their life cycle, and the portfolio."""
