"""Tables of entities and resources, as a site's `views.yaml` lays them out."""
