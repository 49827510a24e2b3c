"""Triple Pattern Fragments over the public metadata and over published RDF files."""
