"""The moves of files that follow an undo once it is committed."""

from contextlib import suppress
from pathlib import Path

from storage.database import Database


def finish_moves(db: Database, root: Path) -> None:
    """Bring the disk into line with what was committed. It can be killed and run again."""
    if not db.value("SELECT 1 FROM file_moves"):
        return
    with db.transaction():
        for path, source in db.rows("SELECT path, source FROM file_moves"):
            if source is None:
                (root / path).unlink(missing_ok=True)
            elif (root / source).exists():
                (root / path).parent.mkdir(parents=True, exist_ok=True)
                (root / source).replace(root / path)
                with suppress(OSError):
                    (root / source).parent.rmdir()
        db.execute("DELETE FROM file_moves")
