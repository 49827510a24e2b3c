"""Registering persistent identifiers. Each registrar reads before it writes, so any call may be repeated."""
