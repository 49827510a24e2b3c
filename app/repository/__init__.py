"""Workspaces, collections, the file tree with its versions, and the access rule."""
