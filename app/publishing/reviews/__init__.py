"""Reviews: a catalog can require that someone accepts a record before it is published."""
