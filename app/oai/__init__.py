"""The OAI-PMH provider over the catalog."""
