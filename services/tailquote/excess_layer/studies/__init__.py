"""How the fit moves with the threshold, and how often its intervals hold the truth."""
