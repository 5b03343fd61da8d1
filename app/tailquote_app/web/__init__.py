"""What every route shares: the guard, errors, lists and idempotency."""
