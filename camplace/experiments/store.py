"""Finished runs on disk: a folder with one JSON file for each, named by its key."""

import json
import os
import tempfile
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..plan import Plan
from ..readers.plans import plan_from_dict
from ..support.files import write_whole

Folder = str | os.PathLike[str] | None


class Store:
    """Without a folder: CAMPLACE_STORE, or else camplace/runs in the user's cache."""

    def __init__(self, folder: Folder = None) -> None:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache")
        chosen = folder or os.environ.get("CAMPLACE_STORE") or cache / "camplace" / "runs"
        if not isinstance(chosen, str | os.PathLike):
            raise InputError(f"store must be a folder, not {chosen!r:.60}")
        self.folder = Path(chosen).expanduser().absolute()

    def key(self, run: Any, code: str) -> str:
        """The name under which this store has a run, or would keep it."""
        return run.key(code)

    def check_writable(self) -> None:
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self.folder).close()
        except OSError as error:
            raise InputError(f"cannot store runs in {self.folder}: {error.strerror}") from None

    def get(self, key: str) -> dict[str, Any] | None:
        """A run's record. A damaged file counts as none, so that run is done again."""
        try:
            record = json.loads((self.folder / f"{key}.json").read_bytes())
            sound = record["key"] == key and {"status"} <= record["row"].keys() and record["plan"]
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return None
        return record if sound else None

    def put(self, key: str, record: dict[str, Any]) -> None:
        content = json.dumps({"key": key, **record}, default=lambda number: number.item())
        write_whole(self.folder / f"{key}.json", content)

    def plan(self, key: str) -> Plan:
        """The whole plan behind a row of a sweep's table, by the row's `key`."""
        if (record := self.get(key)) is None:
            raise InputError(f"{self.folder} holds no finished run with the key {key!r:.60}")
        return plan_from_dict(record["plan"])
