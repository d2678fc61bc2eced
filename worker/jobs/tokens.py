"""Named bearer tokens."""

import hashlib
import re
import secrets
from dataclasses import dataclass
from datetime import datetime

from worker.errors import InvalidInput
from worker.jobs.model import Json, utc
from worker.jobs.script import Script

NAME_PATTERN = r"[A-Za-z0-9][A-Za-z0-9._@-]{0,63}"
# The owners of jobs that were submitted without a token.
LOCAL_OWNER = "local"
ANONYMOUS_OWNER = "anonymous"


@dataclass(frozen=True)
class Token:
    name: str
    admin: bool
    created_at: datetime

    @classmethod
    def from_record(cls, record: Json) -> "Token":
        return cls(record["name"], record["admin"], utc(record["created"]))


def digest(secret: str) -> str:
    """A secret is 256 random bits, so a fast hash without salt is enough."""
    return hashlib.sha256(secret.encode()).hexdigest()


class Tokens:
    def __init__(self, url: str) -> None:
        self._call = Script(url)

    def create(self, name: str, *, admin: bool = False) -> str:
        """Returns the secret, which cannot be read back later."""
        _require_name(name)
        secret = "tm_" + secrets.token_urlsafe(32)
        if not self._call("create_token", name=name, admin=admin, digest=digest(secret)):
            raise InvalidInput(f"a token named {name} exists; revoke it first", "name")
        return secret

    def revoke(self, name: str) -> None:
        _require_name(name)
        if not self._call("revoke_token", name=name):
            raise InvalidInput(f"there is no token named {name}", "name")

    def all(self) -> list[Token]:
        return sorted(map(Token.from_record, self._call("tokens")), key=lambda token: token.name)


def _require_name(name: str) -> None:
    if not re.fullmatch(NAME_PATTERN, name):
        raise InvalidInput(
            "a token's name is up to 64 letters, digits and . _ @ -, and starts with a letter "
            "or digit",
            "name",
        )
    if name.lower() in (LOCAL_OWNER, ANONYMOUS_OWNER):
        raise InvalidInput(f"the name {name} is reserved for callers without a token", "name")
