"""A PostgreSQL database, by a URL whose password is kept apart so that nothing shows it."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote

from geocorr.errors import GeocorrError, how_to_add

if TYPE_CHECKING:
    from psycopg import Connection

_SCHEME = re.compile(r"\s*postgres(?:ql)?(?:\+\w+)?://", re.IGNORECASE)
# A URL that starts with its host. Any @ in it is then part of a parameter.
_NO_USER = re.compile(r"(?:[^:@/?]*|\[[\w:]*\])(?::\d+)?(?:/[^@?]*)?(?:\?\w+=.*)?", re.DOTALL)
_USER = re.compile(r"([^:/?]*)(?::(.*?))?@(?=[^@/?]*(?:/[^@?]*)?(?:\?\w+=.*)?$)", re.DOTALL)
_SECRET = re.compile(
    r"(?<=[?&])((?:ssl)?password)=(.*?)(?:&(?=[a-z_]+=)|$)", re.DOTALL | re.IGNORECASE
)
_CONNECT_SECONDS = 10


def is_database_url(text: str) -> bool:
    """Tell whether a text starts as a PostgreSQL URL does."""
    return bool(_SCHEME.match(text))


@dataclass(frozen=True)
class Database:
    """A URL with no password in it, and the passwords that were.

    >>> Database.at("postgresql://ann:se@cr/et@db:5433/gis?sslpassword=x&sslmode=require")
    Database(url='postgresql://ann@db:5433/gis?sslmode=require')
    """

    url: str
    secrets: tuple[tuple[str, str], ...] = field(default=(), repr=False)

    @classmethod
    def at(cls, url: str) -> "Database":
        """Take a URL apart. libpq would show the pieces of a password that holds an @ or a /."""
        rest = _SCHEME.sub("", url.strip(), count=1)
        secrets = {}
        user = ""
        if not _NO_USER.fullmatch(rest) and (found := _USER.match(rest)):
            user = f"{found[1].replace('@', '%40')}@" if found[1] else ""
            secrets["password"] = unquote(found[2] or "")
            rest = rest[found.end() :]
        elif "@" in rest and not _NO_USER.fullmatch(rest):
            raise GeocorrError(
                "A database's URL is not postgresql://user@host/database. Correct it."
            )
        secrets |= {key.lower(): unquote(value) for key, value in _SECRET.findall(rest)}
        rest = _SECRET.sub("", rest).rstrip("?&")
        return cls(f"postgresql://{user}{rest}", tuple((k, v) for k, v in secrets.items() if v))

    def __str__(self) -> str:
        return self.url

    @contextmanager
    def transaction(self, error: type[GeocorrError], doing: str) -> Iterator["Connection[Any]"]:
        """Connect, and commit at the end. Any failure becomes one line that starts with `doing`."""
        try:
            import psycopg
        except ImportError:
            raise error(f"{doing} needs psycopg. {how_to_add('postgis')}") from None
        options: dict[str, Any] = {"client_encoding": "utf8", **dict(self.secrets)}
        if "connect_timeout" not in self.url and "PGCONNECT_TIMEOUT" not in os.environ:
            options["connect_timeout"] = _CONNECT_SECONDS
        try:
            with psycopg.connect(
                self.url, fallback_application_name="geocorr", **options
            ) as connection:
                yield connection
        except psycopg.Error as failure:
            reason = failure.diag.message_primary or str(failure).strip().partition("\n")[0]
            reason = " ".join(reason.rpartition(" failed: ")[2].split()).rstrip(".")
            raise error(f"{doing} at {self} failed: {reason}. {_fix(failure)}") from None


def _fix(failure: Any) -> str:
    if failure.sqlstate == "42501":
        return "Ask the database's owner for that right."
    if "password" in str(failure):
        return "Put the password in ~/.pgpass, a service file or PGPASSWORD."
    if failure.sqlstate is None:
        return "Check the URL, and that the server is running."
    return "Nothing was changed."


def find_postgis(connection: "Connection[Any]") -> bool:
    """Put PostGIS's functions within reach, whatever their schema. False if there is none."""
    found = connection.execute(
        "SELECT set_config('search_path', "
        "concat_ws(',', nullif(current_setting('search_path'), ''), "
        "extnamespace::regnamespace::text), true) FROM pg_extension WHERE extname = 'postgis'"
    )
    return found.fetchone() is not None
