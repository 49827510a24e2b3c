"""Publications: the act that opens a collection to the world, and the record that then follows it."""
