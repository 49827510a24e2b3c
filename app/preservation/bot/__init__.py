"""The archival bot: from an Offer to a deposit in one or several archives, and the report back."""
