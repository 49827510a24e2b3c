"""The transaction log of an SQLite hub, from which the database can be rebuilt as of any moment.

It holds bases, which are whole copies of the database, and chapters, which hold the SQL of each commit since.
A migration or a restore starts a new base, so statements are only ever replayed on the schema that they were made for.
"""
