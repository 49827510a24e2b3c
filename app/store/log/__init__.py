"""The transaction log of an SQLite hub, from which the database can be rebuilt as of any moment.

It holds snapshots, which are whole copies of the database, and segments, which hold the SQL of each commit since.
A migration or a restore starts a new snapshot, so statements are only ever replayed on the schema they were made for.
"""
