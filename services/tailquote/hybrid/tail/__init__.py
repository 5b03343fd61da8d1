"""How the chance and the size of a large loss follow the index."""
