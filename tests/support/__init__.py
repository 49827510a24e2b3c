"""Helpers shared by the tests: sample files, system tools, loopback servers and running hubs."""
