"""From past seasons' indices to the law of the next season's, and how unsure that law is."""
