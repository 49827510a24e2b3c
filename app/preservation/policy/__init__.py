"""The site's preservation policy: what it promises, what the hub does, and how that meets the NDSA Levels."""
