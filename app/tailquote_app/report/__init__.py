"""Results in words and tables: the summary that the console shows, and the printable report."""
