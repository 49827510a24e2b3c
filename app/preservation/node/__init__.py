"""The data node: asking a bot to archive one of our datasets, and following what it answers."""
