"""The one rule for what an upload leaves out. The browser gets these patterns too, so they are valid JavaScript."""

import re

VERSION_CONTROL, LITTER, LOCK_FILE, SECRET = "version control", "system litter", "editor's lock file", "likely a secret"

# Each is matched against every name in a path, in any letter case.
NAMES = {
    VERSION_CONTROL: r"\.git|\.hg|\.svn|\.bzr|\.jj|_darcs",
    LITTER: (
        r"\.DS_Store|\._.*|__MACOSX|\.AppleDouble|\.Spotlight-V100|\.Trashes|\.Trash-\d+|\.fseventsd|\.TemporaryItems"
        r"|Icon\r|Thumbs\.db|ehthumbs\.db|desktop\.ini|\$RECYCLE\.BIN|System Volume Information|\.directory"
        r"|.*:Zone\.Identifier|\.nfs[0-9a-f]{8,}|__pycache__|\.ipynb_checkpoints|\.pytest_cache|\.mypy_cache"
        r"|\.Rproj\.user|\.Rhistory|\.Rapp\.history|\.(?:bash|zsh|python|psql|mysql|sqlite)_history"
    ),
    LOCK_FILE: r"~\$.*|\.~lock\..*|\.#.*|#.*#|\..*\.sw[a-p]|~.*\.tmp|.+~",
    SECRET: (
        r"\.env.*|.*\.env|\.Renviron|[._]netrc|\.pgpass|\.my\.cnf|\.npmrc|\.pypirc|\.git-credentials|\.htpasswd"
        r"|\.s3cfg|\.boto|\.cdsapirc|\.httr-oauth|\.ssh|\.aws|\.azure|\.gnupg|\.kube|\.docker|rclone\.conf|kaggle\.json"
        r"|id_(?:rsa|dsa|ecdsa|ed25519)(?:_[^.]*)?|.*\.(?:pem|key|p12|pfx|ppk|jks|keystore|kdbx)"
        r"|\.?(?:credentials|secrets?)(?:\.(?:json|ya?ml|toml|ini|cfg|txt|csv))?|token\.json"
        r"|client_secret.*\.json|service[-_]?account.*\.json"
    ),
}
# A private key under another name is known by its content. Only small files of these kinds are looked into.
KEY_NAMES = r"[^.]*|.*\.(?:json|txt|asc|ya?ml|cfg|conf|ini|priv|private)"
KEY_CONTENT = r"-----BEGIN [A-Z ]*PRIVATE KEY"
MAX_KEY_BYTES = 16 * 1024

_NAMES = re.compile("|".join(f"({pattern})" for pattern in NAMES.values()), re.I | re.S)
_REASONS = list(NAMES)
_KEY_NAMES = re.compile(KEY_NAMES, re.I | re.S)
_KEY_CONTENT = re.compile(KEY_CONTENT.encode())


def as_json() -> dict[str, object]:
    """Return the rule for a browser's script."""
    keys = {"keyNames": KEY_NAMES, "keyContent": KEY_CONTENT, "maxKeyBytes": MAX_KEY_BYTES, "keyReason": SECRET}
    return {"names": NAMES, **keys}


def reason(name: str) -> str | None:
    """Say why a file or folder of this name is left out, if it is."""
    match = _NAMES.fullmatch(name)
    return _REASONS[match.lastindex - 1] if match and match.lastindex else None


def first_in(path: str) -> tuple[str, str] | None:
    """Return the highest part of a path that is left out, with the reason."""
    names = path.split("/")
    return next((("/".join(names[: at + 1]), why) for at, name in enumerate(names) if (why := reason(name))), None)


def may_be_key(name: str, size: int) -> bool:
    """Whether a file's content should be shown to `is_key`."""
    return 0 < size <= MAX_KEY_BYTES and bool(_KEY_NAMES.fullmatch(name))


def is_key(content: bytes) -> bool:
    return bool(_KEY_CONTENT.search(content))


def is_hidden(path: str) -> bool:
    """Whether a file manager would not show the file, so that its owner may not know of it."""
    return path.startswith(".") or "/." in path
