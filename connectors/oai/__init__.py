"""OAI-PMH 2.0: a harvesting client, and the grammar and XML that a provider needs."""
