"""FAIR Signposting: typed links from a landing page to its identifier, metadata and files."""
