"""The public dataset search, and the search by words over all other records. Both run on Tantivy.

`query` and `any_record` are the entry points. `index` keeps an index in step with the database, `works` and `documents`
decide what it holds, and `syntax` and `matching` turn what a visitor typed into a query.
"""
