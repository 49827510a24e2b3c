"""The registry of instruments. Each is a record, so it has owners, a tombstone and a place in OAI-PMH."""
