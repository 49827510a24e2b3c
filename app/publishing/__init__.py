"""Publishing: a publication's life cycle and permissions, reviews, access requests and identifiers."""
