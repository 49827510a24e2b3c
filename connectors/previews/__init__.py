"""Showing strangers' files without running them: Markdown, tables, and richer formats read in a child process."""
