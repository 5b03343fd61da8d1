"""The analyses of a hybrid design, which give no contract."""
