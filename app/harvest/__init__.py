"""Other repositories as sources of records, and serving the catalog on over OAI-PMH."""
