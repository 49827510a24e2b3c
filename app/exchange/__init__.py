"""Exchange with other systems: imports, external storages and federation."""
