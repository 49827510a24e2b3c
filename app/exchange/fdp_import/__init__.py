"""Copying a running reference FAIR Data Point into this hub, as records that can be edited here."""
