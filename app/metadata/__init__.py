"""Statements about files, workspaces and shared entities, and the model that they must fit."""
