"""Harvesting the FAIR Data Points that an administrator accepts into the index."""
