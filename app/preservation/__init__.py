"""Digital preservation: peers, requests, the archival bot, the vault and fixity."""
