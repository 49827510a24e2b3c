"""The metadata model, which administrators change while the hub runs: schemas, record types and vocabularies."""
