"""The Fairhaven service: one package per feature, with all HTTP in `app.web`."""

import connectors  # noqa: F401  # It keeps moved names importable.
