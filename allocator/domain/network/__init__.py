"""A railway network: its parts, the names of its points, and the ways between them."""
