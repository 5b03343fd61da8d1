"""The events that several quotes see together: a table's own, or drawn from the contracts."""
