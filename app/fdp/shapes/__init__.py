"""SHACL shapes as the FAIR Data Point uses them: to check documents, to fit its own values, and to make forms."""
