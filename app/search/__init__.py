"""Full-text search with facets over the records."""
