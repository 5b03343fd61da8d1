"""Hill's fit of a Pareto tail, and the paper's three intervals for its premium."""
