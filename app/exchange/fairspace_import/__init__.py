"""Moving in: copying a whole Fairspace site into this hub."""
