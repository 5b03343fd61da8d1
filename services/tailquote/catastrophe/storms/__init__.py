"""Storm tracks: reading them, copying them, and the wind that they bring to a place."""
