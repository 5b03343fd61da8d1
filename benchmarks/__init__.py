"""Speed and memory targets, each measured beside its peer or baseline in the same run."""
