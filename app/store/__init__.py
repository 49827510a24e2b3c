"""What every feature stands on: the database and its one write path, blobs, jobs and the audit log."""
