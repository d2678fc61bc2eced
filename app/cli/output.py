"""What a command prints arrives whole, or the command fails: a cut-off term is a wrong term."""

import codecs
import errno
import fcntl
import io
import os
import secrets
import select
import stat
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import click

from worker.errors import InvalidInput, TrailmillError


class OutputFailed(TrailmillError):
    """A text did not reach the place that it was meant for."""


class _Writer(io.FileIO):
    """Writes all that it is given. If it cannot, it takes back what it has put in a file."""

    def __init__(self, descriptor: int, title: str) -> None:
        super().__init__(descriptor, "w", closefd=False)
        self._title = title
        self._is_file = stat.S_ISREG(os.fstat(descriptor).st_mode)
        self._own = range(0)  # The latest unbroken run of our bytes in a file.

    def write(self, data: bytes) -> int:  # type: ignore[override]
        rest = memoryview(data)
        with self._failing():
            while rest:
                written = super().write(rest)
                if written is None:  # Another program has left it non-blocking.
                    select.select([], [self], [])
                    continue
                rest = rest[written:]
                if self._is_file:
                    end = self.tell()
                    follows = self._own.stop == end - written
                    self._own = range(self._own.start if follows else end - written, end)
        return len(data)

    def settle(self) -> None:
        """A network file system may not mention a full disk until now."""
        if self._own:
            with self._failing():
                _sync(self.fileno())

    @contextmanager
    def _failing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            message = f"cannot write to {self._title}: {_reason(error)}"
            if self._own:
                message += "; the part written is " + ("removed" if self._undo() else "incomplete")
            self._own = range(0)
            raise OutputFailed(message) from None

    def _undo(self) -> bool:
        with suppress(OSError):
            if os.fstat(self.fileno()).st_size <= self._own.stop:  # Or others have written since.
                self.truncate(self._own.start)
                self.seek(self._own.start)
                return True
        return False


class _Remarks(io.FileIO):
    """Standard error. A full log or a lost terminal is no reason to give up a count."""

    def write(self, data: bytes) -> int:  # type: ignore[override]
        rest = memoryview(data)
        with suppress(OSError):
            while rest and (written := super().write(rest)):
                rest = rest[written:]
        return len(data)


_SIGNS = {"−": "-", "–": "-", "“": '"', "”": '"', "≈": "~", "⟨": "<", "⟩": ">", "…": "..."}
_SIGNS |= {"±": "+-", "²": "^2", "≤": "<=", "≥": ">=", "λ": "lambda"}  # Unicode has "lamda".


def _spell(error: UnicodeError) -> tuple[str | bytes, int]:
    """Stands in for a character that the locale lacks."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    name = unicodedata.name(character, "").lower().split()
    if character in _SIGNS:
        spelt = _SIGNS[character]
    elif name[:1] == ["greek"] and name[2:-1] == ["letter"]:
        spelt = name[-1].title() if character.isupper() else name[-1]
    else:
        spelt = character.encode("ascii", "backslashreplace").decode()
    return spelt, error.start + 1


codecs.register_error("trailmill.spell", _spell)


@contextmanager
def guarded_streams() -> Iterator[None]:
    """Replaces the process's standard output and error. A caller's own streams are left alone."""
    before = out, err = sys.stdout, sys.stderr
    if out is sys.__stdout__:
        # Python drops what is printed to a closed output. A read-only one refuses it.
        descriptor = out.fileno() if out else os.open(os.devnull, os.O_RDONLY)
        sys.stdout = io.TextIOWrapper(
            _Writer(descriptor, "standard output"),
            out.encoding if out else "utf-8",
            "trailmill.spell",
            write_through=True,
        )
    if err is sys.__stderr__:
        descriptor = err.fileno() if err else os.open(os.devnull, os.O_WRONLY)
        sys.stderr = io.TextIOWrapper(
            _Remarks(descriptor, "w", closefd=False),
            err.encoding if err else "utf-8",
            "trailmill.spell",
            line_buffering=True,
        )
    try:
        yield
    finally:
        sys.stdout, sys.stderr = before


def settle_standard_output() -> None:
    if writer := _standard_output():
        writer.settle()


def _standard_output() -> _Writer | None:
    writer = getattr(sys.stdout, "buffer", None)
    return writer if isinstance(writer, _Writer) else None


def deliver(text: str, output: Path | None) -> None:
    """Returns once `text` is on the disk, or a pipe or terminal has taken all of it.

    It goes to standard output if `output` is None. Raises `OutputFailed`.
    """
    if output is None:
        sys.stdout.write(text)
        sys.stdout.flush()
        settle_standard_output()
        return
    data = text.encode(errors="trailmill.spell")
    try:
        if (descriptor := _descriptor(output)) is not None:
            _write(descriptor, data, output)
        elif output.exists() and not output.is_file():
            with output.open("wb") as stream:
                _write(stream.fileno(), data, output)
        else:
            _replace(output, data)
    except OSError as error:
        raise OutputFailed(f"cannot write to {output}: {_reason(error)}") from None


def require_writable(output: Path | None) -> None:
    """Refuses now what `deliver` would refuse after the work. It changes nothing."""
    if output is None:
        if (writer := _standard_output()) and not _is_open_to_write(writer.fileno()):
            raise OutputFailed("cannot write to standard output: it is closed")
        return
    try:
        _try_out(output)
    except OSError as error:
        raise InvalidInput(f"cannot write to {output}: {_reason(error)}", "output") from None


def _try_out(output: Path) -> None:
    if (descriptor := _descriptor(output)) is not None:
        if not _is_open_to_write(descriptor):
            raise _error(errno.EBADF)
        return
    with suppress(FileNotFoundError):
        mode = output.stat().st_mode
        if stat.S_ISDIR(mode) or stat.S_ISSOCK(mode):
            raise _error(errno.EISDIR if stat.S_ISDIR(mode) else errno.ENXIO)
        if not os.access(output, os.W_OK):
            raise _error(errno.EACCES)
        if not stat.S_ISREG(mode):
            return  # Opening a FIFO would wait for its reader, and closing it would dismiss them.
    _draft_beside(output.resolve(), b"\n").unlink()


def _write(descriptor: int, data: bytes, output: Path) -> None:
    with _Writer(descriptor, str(output)) as writer:
        writer.write(data)
        writer.settle()


def _replace(output: Path, data: bytes) -> None:
    target = output.resolve()  # A link stays a link.
    draft = _draft_beside(target, data)
    try:
        draft.replace(target)
    except OSError as error:
        message = f"cannot replace {output}: {_reason(error)}; the result is in {draft}"
        raise OutputFailed(message) from None
    with suppress(PermissionError):  # A directory may be writable and yet not readable.
        directory = os.open(target.parent, os.O_RDONLY)
        try:
            _sync(directory)
        finally:
            os.close(directory)


def _draft_beside(target: Path, data: bytes) -> Path:
    """A new file that holds `data` on the disk, with the owner and mode of any `target`."""
    draft = target.with_name(f".trailmill-{secrets.token_hex(6)}")
    file = draft.open("xb")
    try:
        with file:
            with suppress(FileNotFoundError):
                old = target.stat()
                for owner in (-1, old.st_gid), (old.st_uid, -1):
                    with suppress(OSError):
                        os.fchown(file.fileno(), *owner)
                with suppress(OSError):  # Some file systems have no modes.
                    os.fchmod(file.fileno(), stat.S_IMODE(old.st_mode))
            file.write(data)
            file.flush()
            _sync(file.fileno())
    except BaseException:
        draft.unlink()
        raise
    return draft


def _descriptor(path: Path) -> int | None:
    """The open file that a name like /dev/stdout or /dev/fd/63 means. It may be someone's log."""
    for _ in range(40):  # As many links as the system follows.
        if path.name.isdecimal() and os.path.realpath(path.parent) == os.path.realpath("/dev/fd"):
            return int(path.name)
        if not path.is_symlink():
            return None
        path = path.parent / path.readlink()
    raise _error(errno.ELOOP)


def _is_open_to_write(descriptor: int) -> bool:
    return fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE != os.O_RDONLY


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # This file system has no such thing.
            raise


def _error(number: int) -> OSError:
    return OSError(number, os.strerror(number))


def _reason(error: OSError) -> str:
    return "it is closed" if error.errno == errno.EBADF else str(error.strerror)


def _path(_: click.Context, __: click.Parameter, name: str | None) -> Path | None:
    if name is None or name == "-":
        return None
    if not name or name.endswith("/"):
        raise InvalidInput("--output needs the name of a file", "output")
    return Path(os.path.expanduser(name))  # noqa: PTH111 - Path's own raises for an unknown user.


def _writable_path(ctx: click.Context, option: click.Parameter, name: str | None) -> Path | None:
    output = _path(ctx, option, name)
    if not ctx.resilient_parsing:
        require_writable(output)
    return output


_HELP = "Write the result to this file, whole or not at all."
output_option = click.option("--output", metavar="FILE", callback=_writable_path, help=_HELP)
# For a command of which only one process writes, and calls `require_writable` itself.
unchecked_output_option = click.option("--output", metavar="FILE", callback=_path, help=_HELP)
