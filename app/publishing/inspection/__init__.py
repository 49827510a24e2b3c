"""Looking into files before they are published or archived: for viruses, and for their formats."""
