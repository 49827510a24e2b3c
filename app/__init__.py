"""The Fairhaven service: one package per feature, with all HTTP in `app.web`."""
