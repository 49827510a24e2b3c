"""Password hashes, and a brief memory of verified passwords: WebDAV clients send theirs with every request."""

import hmac
import secrets
import threading
import time

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from app.accounts import tokens
from app.errors import DomainError

MIN_LENGTH = 8
MAX_LENGTH = 1024
REMEMBER_SECONDS = 300

# OWASP's Argon2id parameters.
_hasher = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)
# Bounds the memory that a burst of sign-ins can take.
_hashing = threading.Semaphore(4)
_memory_key = secrets.token_bytes(32)
# Keyed by the stored hash, so that a changed password is forgotten in every process at once.
_verified: dict[str, tuple[bytes, float]] = {}


def hash_password(password: str) -> str:
    """Check a new password and return its Argon2id hash."""
    if not MIN_LENGTH <= len(password) <= MAX_LENGTH:
        raise DomainError(f"A password needs {MIN_LENGTH} to {MAX_LENGTH} characters.", field="password")
    if password.startswith(tokens.PREFIX):
        raise DomainError(f"A password cannot start with {tokens.PREFIX}, which marks API tokens.", field="password")
    with _hashing:
        return _hasher.hash(password)


def matches(password_hash: str | None, password: str) -> bool:
    """Say whether a password fits a hash. Without a hash it takes as long, and says no."""
    if password_hash is None:
        hash_password("x" * MIN_LENGTH)  # take as long as for a known user
        return False
    proof = fingerprint(password)
    remembered, until = _verified.get(password_hash, (b"", 0.0))
    if time.monotonic() < until and hmac.compare_digest(remembered, proof):
        return True
    try:
        with _hashing:
            _hasher.verify(password_hash, password)
    except VerificationError:
        return False
    _verified[password_hash] = (proof, time.monotonic() + REMEMBER_SECONDS)
    return True


def fingerprint(secret: str) -> bytes:
    """Return a keyed digest that stands in for a password in this process's memory."""
    return hmac.digest(_memory_key, secret.encode(), "sha256")
