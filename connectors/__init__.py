"""Protocol clients and format codecs. They work without the hub and never import `app`."""

__version__ = "0.1.0"
