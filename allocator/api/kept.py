"""The finished scenarios of a sweep, kept so that it can resume.

They are pickles, and loading a pickle runs code. So each is signed with a secret that stays in the user's own
folder, and one without that signature, as in results that someone else sent, is never loaded.
"""

import hashlib
import hmac
import os
import secrets
import zlib
from collections.abc import Collection
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from tempfile import NamedTemporaryFile

import allocator
from allocator.domain.scenario import Scenario

_SIZE = 32  # of the secret and of a signature
_ANY_KEY = "[0-9a-f]" * 64


@cache
def product_hash() -> str:
    """Give a hash that tells apart all installations that could give different results, an edited one too."""
    digest = hashlib.sha256(f"{allocator.__version__} {version('ortools')}".encode())
    for path in sorted(Path(allocator.__file__).parent.rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def key_of(scenario: Scenario, effort: str) -> str:
    """Give a key that is equal only for equal results. A what-if's result depends on its base's."""
    start = key_of(scenario.base, effort) if scenario.base else product_hash()
    return hashlib.sha256(f"{start} {scenario.input_hash} {effort}".encode()).hexdigest()


class Kept:
    """A folder of finished results by their keys. Without a folder it keeps nothing."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self.warnings: list[str] = []
        try:
            self._secret = _secret() if folder else b""
        except (OSError, RuntimeError) as error:
            self._give_up(error)

    def get(self, key: str) -> bytes | None:
        """Give the result that is kept under a key, if there is one with our signature."""
        if self._folder is None:
            return None
        try:
            content = (self._folder / f"{key}.kept").read_bytes()
        except OSError:
            return None
        signature, packed = content[:_SIZE], content[_SIZE:]
        if not hmac.compare_digest(signature, self._signature(key, packed)):
            return None
        return zlib.decompress(packed)

    def put(self, key: str, result: bytes) -> None:
        """Keep a result. If that fails, a warning says so and no more are kept."""
        if self._folder is None:
            return
        packed = zlib.compress(result, 1)
        try:
            _write_privately(self._folder / f"{key}.kept", self._signature(key, packed) + packed)
        except OSError as error:
            self._give_up(error)

    def forget_all_but(self, keys: Collection[str]) -> None:
        """Delete the results of all other keys."""
        if self._folder is None:
            return
        for path in self._folder.glob(f"{_ANY_KEY}.kept"):
            if path.stem not in keys:
                with suppress(OSError):
                    path.unlink()

    def _signature(self, key: str, packed: bytes) -> bytes:
        return hmac.digest(self._secret, key.encode() + packed, "sha256")

    def _give_up(self, error: Exception) -> None:
        self._folder = None
        self.warnings.append(f"Finished scenarios cannot be kept, so this sweep cannot resume: {error}")


def _secret() -> bytes:
    state = os.environ.get("XDG_STATE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".local" / "state"
    path = Path(state, "allocator", "secret")
    if not path.exists() or path.stat().st_size != _SIZE:
        _write_privately(path, secrets.token_bytes(_SIZE))
    return path.read_bytes()


def _write_privately(path: Path, content: bytes) -> None:
    """Whole or not at all, and readable by its owner only."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with NamedTemporaryFile(dir=path.parent, delete=False) as file:
        try:
            file.write(content)
            file.close()
            os.replace(file.name, path)
        finally:
            Path(file.name).unlink(missing_ok=True)
