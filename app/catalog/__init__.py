"""One catalog of records: published collections, records written through the FDP, and harvested ones."""
