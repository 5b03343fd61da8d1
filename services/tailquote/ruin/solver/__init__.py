"""Finds the covers under which the probability of ruin falls fastest with the reserve."""
