"""The steps of `fairhaven publish`. Each asks the hub how far it got, so a second run carries on from there."""
