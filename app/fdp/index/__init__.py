"""The hub as a FAIR Data Point Index: others ping it, it checks and lists them, and may harvest them."""
