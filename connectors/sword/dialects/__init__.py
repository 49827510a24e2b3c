"""One file for each kind of archive."""
