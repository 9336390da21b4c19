"""What is slow to make and may be wanted by the next run: rendered pictures, and basemaps."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

_DIGEST_BYTES = 32


@dataclass(frozen=True)
class Kept:
    """Bytes under the digest of what they show. With no folders, nothing is kept.

    A run reads the last one's folder and fills a new one, so what it does not use is let go.
    """

    earlier: Path | None = None
    now: Path | None = None

    def get(self, name: str, make: Callable[[], bytes]) -> bytes:
        for folder in filter(None, (self.now, self.earlier)):
            with suppress(OSError):
                stored = (folder / name).read_bytes()
                digest, content = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
                if hashlib.sha256(content).digest() == digest:
                    break
        else:
            content, folder = make(), None
        if self.now and folder != self.now:
            self.now.mkdir(parents=True, exist_ok=True)
            if folder:
                with suppress(OSError):  # Not every disk has links.
                    (self.now / name).hardlink_to(folder / name)
                    return content
            draft = self.now / f"{name}.{os.getpid()}"
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            with suppress(PermissionError):  # On Windows: another process is reading its own copy.
                draft.replace(self.now / name)
        return content
