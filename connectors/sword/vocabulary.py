"""Names that the client and the server of SWORD share."""

ATOM = "http://www.w3.org/2005/Atom"
APP = "http://www.w3.org/2007/app"
DCTERMS = "http://purl.org/dc/terms/"
SWORD = "http://purl.org/net/sword/terms/"
SWORD3 = "http://purl.org/net/sword/3.0"

ENTRY_TYPE = "application/atom+xml;type=entry"
FEED_TYPE = "application/atom+xml;type=feed"

BAGIT = "http://purl.org/net/sword/package/BagIt"
BINARY = "http://purl.org/net/sword/package/Binary"
SIMPLE_ZIP = "http://purl.org/net/sword/package/SimpleZip"
SWORD_BAGIT = f"{SWORD3}/package/SWORDBagIt"
BINARY3 = f"{SWORD3}/package/Binary"
SIMPLE_ZIP3 = f"{SWORD3}/package/SimpleZip"

# A service document that comes with this header is a Fairhaven vault's. It promises three things: a repeated
# Idempotency-Key deposits nothing, a repeated Slug makes a new version, and a restricted bag stays restricted.
VAULT_HEADER = "Fairhaven-Vault"
