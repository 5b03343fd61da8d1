"""From past values of an index to its law, and to how unsure that law is."""
