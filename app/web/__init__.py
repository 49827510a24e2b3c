"""All of the hub's HTTP. A route translates HTTP, calls a feature and holds no rule."""
