"""Running a hub: recovery, backup, checks, the audit log and the job queue."""
