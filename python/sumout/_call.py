"""The limits that one call of a public function keeps, through all of its stages."""

import contextlib
import threading
from collections.abc import Iterator, Mapping
from typing import Any

from . import _core
from ._options import Flag

SECONDS_BETWEEN_LOOKS = 0.02


def _option_text(value: object) -> str | None:
    if value is None:
        return None
    return str(value).lower() if isinstance(value, bool) else str(value)


def _watch(flag: Flag, call: _core.Call, ended: threading.Event) -> None:
    while not ended.wait(SECONDS_BETWEEN_LOOKS):
        if flag.is_set():
            return call.cancel()


@contextlib.contextmanager
def calling(options: Mapping[str, Any]) -> Iterator[_core.Call]:
    """Starts the clock. The core cannot see a Python object without the GIL, so a thread watches `cancel` for it."""
    texts = {key: _option_text(value) for key, value in options.items() if key not in ("progress", "cancel")}
    call = _core.Call(texts, options.get("progress"))
    flag = options.get("cancel")
    if flag is None:
        yield call
        return
    if not callable(getattr(flag, "is_set", None)):
        raise TypeError(f"cancel is an object with is_set(), like a threading.Event, not {type(flag).__name__}")
    if flag.is_set():
        call.cancel()
    ended = threading.Event()
    watcher = threading.Thread(target=_watch, args=(flag, call, ended), name="sumout-cancel", daemon=True)
    watcher.start()
    try:
        yield call
    finally:
        ended.set()
        watcher.join()
