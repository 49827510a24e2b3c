"""Recognising single values however a source spells them. A bad value gives None, never an error."""
