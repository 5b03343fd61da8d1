"""Which quotes go together, and how closely."""
