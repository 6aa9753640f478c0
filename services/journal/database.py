"""Opening the journal's SQLite file, and refusing one that is damaged, foreign or too new."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from aco_core.model.errors import InputError
from services.journal.migrations import APPLICATION_ID, FORMAT_VERSION, migrate

NAME = "journal.sqlite"
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB)


class DamageError(InputError):
    def __init__(self, path: Path, sign: object) -> None:
        super().__init__(
            f"{path}: is damaged ({sign}). Restore its folder from a backup. Or save what can be read with "
            "`antfloor replay --export`, move the folder away, and send that file to a new service."
        )


def is_damage(error: sqlite3.Error) -> bool:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF in _DAMAGE


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turns what can go wrong in opening and reading a journal into advice."""
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"{path.parent}: cannot hold the journal: {error.strerror}") from None
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_BUSY:
            raise in_use(path) from None
        if is_damage(error) or "no such" in str(error) or "decode" in str(error):
            raise DamageError(path, error) from None
        raise InputError(f"{path}: cannot be used: {error}; check that its disk has room and can be written") from None
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise DamageError(path, f"a record cannot be read: {type(error).__name__}") from None


def in_use(path: Path) -> InputError:
    return InputError(f"{path}: another service is using it; stop that, or give --state")


def open_to_read(path: Path) -> sqlite3.Connection:
    """Such a connection changes nothing in the file, and works beside a running service."""
    log = path.with_name(f"{path.name}-wal")
    if not path.stat().st_size and log.exists() and log.stat().st_size:
        raise DamageError(path, "it is empty, but its write-ahead log is not")
    db = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True, timeout=1, check_same_thread=False)
    try:
        format_of(db, path)
    except BaseException:
        db.close()
        raise
    return db


def open_to_write(path: Path) -> sqlite3.Connection:
    """Creates the file, or migrates it to the current format."""
    db = sqlite3.connect(path, timeout=1, check_same_thread=False)
    try:
        version = format_of(db, path)
        db.execute("PRAGMA journal_mode = WAL")
        db.execute("PRAGMA synchronous = FULL")
        migrate(db, version)
    except BaseException:
        db.close()
        raise
    return db


def format_of(db: sqlite3.Connection, path: Path) -> int:
    owner, version = (db.execute(f"PRAGMA {name}").fetchone()[0] for name in ("application_id", "user_version"))
    if owner != APPLICATION_ID and db.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise InputError(f"{path}: is not an antfloor journal; give another folder with --state")
    if version > FORMAT_VERSION:
        raise InputError(f"{path}: has format {version}, newer than this antfloor's {FORMAT_VERSION}; upgrade antfloor")
    return int(version)


def check_pages(path: Path) -> None:
    """Reads the whole file."""
    with explained(path), closing(open_to_read(path)) as db:
        if (verdict := db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise DamageError(path, verdict.splitlines()[-1])
