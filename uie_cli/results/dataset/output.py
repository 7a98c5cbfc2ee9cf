"""The one way in which uie writes a file: refuse what must not be replaced, write aside, check, then rename."""

import os
import secrets
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from uie_cli.case.errors import file_error

Writer = Callable[[Path], object]
"""A function that writes the whole content to the path that it is given, or raises."""


@dataclass(frozen=True)
class Kind:
    """A kind of output. `recognises` tells whether uie wrote a file as one; it may raise for any other file."""

    name: str
    recognises: Callable[[Path], bool]

    def holds(self, file: Path) -> bool:
        """Return whether the file is an earlier output of this kind."""
        try:
            return file.is_file() and self.recognises(file)
        except Exception:  # each library has its own errors for a file that it cannot read
            return False


@dataclass(frozen=True)
class Output:
    """A file to be written. Only with `overwrite` may it replace one of `inputs`, or a file of another origin."""

    path: Path
    kind: Kind
    overwrite: bool = False
    inputs: tuple[Path, ...] = ()

    @property
    def target(self) -> Path:
        """Return the file that is replaced, so that a link stays a link."""
        return Path(os.path.realpath(self.path))

    def check(self) -> None:
        """Raise InputError if the file must not or cannot be written, before any work is spent on it."""
        self.check_replaceable()
        probe = self.scratch()
        with _reporting(self.path, "Create its folder, free some space, or choose another path."):
            try:
                probe.write_bytes(b"uie")
            finally:
                _remove(probe)

    def check_replaceable(self) -> None:
        """Raise InputError if what is at the path now must stay."""
        target = self.target
        fix = "Choose another path, or replace it with --overwrite."
        if not os.path.lexists(target):
            return
        if not target.is_file():
            raise file_error(self.path, "is not a file", "Give the name of a file.")
        with _reporting(self.path, "Close it in other programs, allow writing to it, or choose another path."):
            target.open("rb+").close()
        if self.overwrite:
            return
        if is_among(target, self.inputs):
            raise file_error(self.path, "is an input of this command, and would be lost", fix)
        if target.stat().st_size and not self.kind.holds(target):
            raise file_error(self.path, f"is not {self.kind.name} as uie wrote it, and would be lost", fix)

    def scratch(self) -> Path:
        """Return an unused, hidden name beside the file. It keeps the suffix, by which HiGHS picks a format."""
        return self.target.parent / f".uie-{secrets.token_hex(6)}.part{self.path.suffix.lower()[:8]}"

    def write(self, writer: Writer) -> None:
        """Replace the file in one step, or raise InputError and leave it as it was."""
        write_together({self: writer})


def write_together(writers: Mapping[Output, Writer]) -> None:
    """Write every file aside with its writer, and rename none of them until all are complete. Raises InputError."""
    scratches = {output: output.scratch() for output in writers}
    fix = "Free some space, or choose another path."
    try:
        for output, scratch in scratches.items():
            with _reporting(output.path, fix):
                scratch.touch(exist_ok=False)
                with suppress(OSError):  # there is no earlier file, or the file system has no permissions
                    shutil.copymode(output.target, scratch)
                writers[output](scratch)
                with scratch.open("rb+") as file:
                    os.fsync(file.fileno())
        for output in writers:  # a file may have appeared during a long solve
            output.check_replaceable()
        for output, scratch in scratches.items():
            with _reporting(output.path, fix):
                scratch.replace(output.target)
    finally:
        for scratch in scratches.values():
            _remove(scratch)


@contextmanager
def new_folder(folder: Path) -> Iterator[None]:
    """Create a folder with its parents, and take away those that it created if the block fails."""
    missing = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    try:
        with _reporting(folder, "Choose another folder."):
            folder.mkdir(parents=True, exist_ok=True)
        yield
    except BaseException:
        for path in missing:
            with suppress(OSError):
                path.rmdir()
        raise


def is_among(file: Path, others: tuple[Path, ...]) -> bool:
    """Return whether the file is one of the others, through any link or spelling of its path."""
    for other in others:
        with suppress(OSError, ValueError):
            if file.samefile(other):
                return True
    return False


def reason_of(error: Exception) -> object:
    """Return the words of an error without its number and path."""
    return getattr(error, "strerror", None) or error


@contextmanager
def _reporting(path: Path, fix: str) -> Iterator[None]:
    """Turn a failure to write inside the block into an InputError, which names the path and suggests `fix`."""
    try:
        yield
    except (OSError, RuntimeError) as error:  # netCDF4 reports a full disk as a RuntimeError
        raise file_error(path, f"cannot be written ({reason_of(error)})", fix) from None


def _remove(scratch: Path) -> None:
    with suppress(OSError):
        scratch.unlink()
