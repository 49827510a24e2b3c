"""SPARQL over indexes that are derived from the database."""
