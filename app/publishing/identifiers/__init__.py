"""DOIs and Handles for publications and instruments."""
