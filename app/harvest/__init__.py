"""Harvesting other repositories: sources, their runs, and mapping what they send to records."""
