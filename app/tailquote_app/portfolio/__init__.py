"""What the quotes come to when they are taken together."""
