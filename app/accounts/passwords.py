"""Password hashes, and a brief memory of verified passwords: WebDAV clients send theirs with every request."""

import hmac
import secrets
import time

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from app.errors import DomainError

MIN_LENGTH = 8
MAX_LENGTH = 1024
REMEMBER_SECONDS = 300

# OWASP's Argon2id parameters.
_hasher = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)
_memory_key = secrets.token_bytes(32)
# Keyed by the stored hash, so that a changed password is forgotten in every process at once.
_verified: dict[str, tuple[bytes, float]] = {}


def hash_password(password: str) -> str:
    if not MIN_LENGTH <= len(password) <= MAX_LENGTH:
        raise DomainError(f"A password needs {MIN_LENGTH} to {MAX_LENGTH} characters.")
    return _hasher.hash(password)


def matches(password_hash: str | None, password: str) -> bool:
    if password_hash is None:
        _hasher.hash(password)  # take as long as for a known user
        return False
    proof = hmac.digest(_memory_key, password.encode(), "sha256")
    remembered, until = _verified.get(password_hash, (b"", 0.0))
    if time.monotonic() < until and hmac.compare_digest(remembered, proof):
        return True
    try:
        _hasher.verify(password_hash, password)
    except VerificationError:
        return False
    _verified[password_hash] = (proof, time.monotonic() + REMEMBER_SECONDS)
    return True
