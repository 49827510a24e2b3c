"""A researcher's folder: what in it is not data, and what its own files say about it."""
