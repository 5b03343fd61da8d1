"""The console: static files that call the same API with the user's key."""
