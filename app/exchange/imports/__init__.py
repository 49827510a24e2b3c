"""Import by Signposting: from the landing page of a dataset elsewhere to a collection here."""
