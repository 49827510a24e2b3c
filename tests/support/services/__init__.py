"""Stand-ins for other repositories, each written from the source of the version that it names, with its defaults."""
