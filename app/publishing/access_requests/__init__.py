"""Access requests: asking for a dataset's closed files, the terms for that, and the grants that follow."""
