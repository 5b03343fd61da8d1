"""The routes of quotes, and what each role sees of them."""
