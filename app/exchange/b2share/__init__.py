"""Deposits as B2SHARE 2 takes them. Each is a collection with its publication, and a community is a catalog."""
