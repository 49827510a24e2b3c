"""The JSON API under `/api`. Each module here offers a `router`."""
