"""The analyses and functions of the paper that give no contract."""
