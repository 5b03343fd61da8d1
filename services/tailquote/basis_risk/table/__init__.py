"""The steps by which `inputs` reads an event table."""
