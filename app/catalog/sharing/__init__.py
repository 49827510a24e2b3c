"""Access requests for closed files, review before publication, and the notices of both."""
