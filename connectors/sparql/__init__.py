"""Answering other people's SPARQL queries from an embedded or an external store."""
