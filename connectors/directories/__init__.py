"""Looking up people and organisations by name, at ORCID and at ROR."""
