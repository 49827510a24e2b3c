"""Every dataset that someone looks after, in one list with totals: what there is, how it stands and how it is used."""
