"""Crawling a FAIR Data Point (2016 or v1.2) or a plain DCAT catalog."""
