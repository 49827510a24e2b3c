"""Views and downloads per record and day. No address of a reader is ever kept."""
