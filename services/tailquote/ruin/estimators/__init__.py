"""Estimates the loss from the index: by isotonic or linear regression, or by a copula."""
