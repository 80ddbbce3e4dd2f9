"""Output files are written whole or not at all."""

import os
import shutil
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from verifier.base.errors import InputError, quote

PathLike = str | os.PathLike[str]


def check_writable(path: PathLike, *inputs: PathLike) -> None:
    """Refuse, before any long work, a target that cannot be written or that is one of the `inputs`."""
    target = Path(path)
    try:
        found = target.stat()
    except FileNotFoundError:
        folder = Path(os.path.realpath(target)).parent if target.is_symlink() else target.parent
        if not folder.is_dir():
            raise InputError(f"{target}: the folder {folder} does not exist. Create it first.") from None
        if not os.access(folder, os.W_OK):
            raise _unwritable(path, "the folder is write-protected") from None
        return
    except OSError as error:
        raise _unwritable(path, error.strerror) from None
    except ValueError:
        raise InputError(f"{quote(os.fspath(path))} is not a file name. Give the path of a file.") from None
    if stat.S_ISDIR(found.st_mode):
        raise InputError(f"{target}: this is a folder. Give a file name.")
    if not stat.S_ISREG(found.st_mode):
        raise InputError(f"{target}: this is not an ordinary file. Give a file name.")
    if any(os.path.exists(other) and target.samefile(other) for other in inputs):
        raise InputError(f"{target}: this is the input file, which would be lost. Give another name.")
    # Replacing a file needs no right to it, and the superuser has every right, so the mode is read too.
    if not (found.st_mode & stat.S_IWUSR and os.access(target, os.W_OK)):
        raise InputError(
            f"{target}: this file is write-protected and is left whole. Give another name, or unprotect it."
        )


def _unwritable(path: PathLike, cause: str | None) -> InputError:
    return InputError(f"{path}: cannot write it ({cause}). Choose another place.")


@contextmanager
def whole_file(path: PathLike) -> Iterator[BinaryIO]:
    """A stream whose content replaces `path` only if the block ends without an exception."""
    check_writable(path)
    target = Path(path).resolve()
    draft = target.with_name(f".{os.urandom(6).hex()}.part")
    try:
        with draft.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error.strerror) from None
    finally:
        with suppress(OSError):
            draft.unlink()
