"""Protocol clients and format codecs. They work without the hub and never import `app`."""

from connectors.import_redirects import Redirects
from connectors.moved import MOVED

__version__ = "0.1.0"

Redirects(MOVED).install()
