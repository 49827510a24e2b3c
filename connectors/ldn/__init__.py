"""Linked Data Notifications that carry Activity Streams: reading, checking, writing and sending them."""
