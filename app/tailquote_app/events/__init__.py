"""The feed of what happened, in the order of its commits."""
