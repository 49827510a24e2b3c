"""Other servers that this hub shows to its users, and the extra storage in which it hands exports to them."""
