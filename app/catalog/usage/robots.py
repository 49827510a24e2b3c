"""Telling robots from readers, whose views and downloads are counted apart."""

import re
from functools import lru_cache

# Scripts and download tools work for a person, so they are readers.
_ROBOT = re.compile(r"bot\b|crawl|spider|slurp|harvest|archiver|headless|monitor|preview|scrapy|f-uji|fairhaven|^$")


@lru_cache(maxsize=1024)
def is_robot(agent: str) -> bool:
    """Whether a User-Agent is that of a robot."""
    return bool(_ROBOT.search(agent.lower()))
