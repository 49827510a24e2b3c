"""Every door. A door translates HTTP, calls a feature and holds no rule."""
