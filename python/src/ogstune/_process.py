"""Finds and runs the command."""

import contextlib
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, TypeVar

from ._errors import OgstuneError, SettingsError

Payload = TypeVar("Payload")

_WRONG_CALL = 2
_INTERRUPTED = 130
_MOST_LINES, _LONGEST_LINE = 6, 400
_GRACE_SECONDS = 3  # the command gives itself two to stop


def find_command() -> str:
    """Return the path of the binary: the package's own, unless OGSTUNE_BINARY names another."""
    own = Path(__file__).with_name("bin") / ("ogstune.exe" if os.name == "nt" else "ogstune")
    return os.environ.get("OGSTUNE_BINARY") or str(own)


def run(words: list[str], read: Callable[[IO[bytes]], Payload], hidden: str) -> tuple[Payload, list[str]]:
    """Run the command. Return what read makes of its stdout, and the lines of its stderr.

    Paths in those lines lose the prefix hidden. read must not fail on output that is cut off.
    """
    command = find_command()
    # A file, unlike a second pipe, cannot fill up while the first is read.
    with tempfile.TemporaryFile() as log:
        try:
            child = subprocess.Popen(
                [command, *words],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=log,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),  # or a console flashes up on Windows
            )
        except OSError as error:
            raise OgstuneError(f"cannot run {command}: {error.strerror}") from error
        with child:
            try:
                assert child.stdout is not None
                _widen(child.stdout)
                payload = read(child.stdout)
                child.wait()
            except BaseException:
                _stop(child)
                raise
        log.seek(0)
        lines = log.read().decode("utf-8", "replace").replace(hidden, "").split("\n")
    if child.returncode != 0:
        raise _failure(child.returncode, lines)
    return payload, lines


def _widen(pipe: IO[bytes]) -> None:
    """Ask for a pipe that makes the two processes take turns less often."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 1 << 20)


def _stop(child: "subprocess.Popen[bytes]") -> None:
    """Let the child remove its unfinished files, and see that it has ended."""
    try:
        child.terminate()
        if child.stdout is not None:
            child.stdout.close()  # or it may wait to write
        child.wait(_GRACE_SECONDS)
    except subprocess.TimeoutExpired:
        pass
    finally:
        child.kill()
        child.wait()


def _failure(status: int, stderr: list[str]) -> BaseException:
    if status == _INTERRUPTED:
        return KeyboardInterrupt()
    if status < 0:
        return OgstuneError(f"the command was ended by signal {-status}")
    said = [line for line in stderr if not re.match(r"$|note: |warning: |See 'ogstune.* --help'", line)]
    if "{" in said and "}" in said:  # the result, which is printed even if a file beside it fails
        del said[said.index("{") : said.index("}") + 1]
    message = _shortened([line.removeprefix("ogstune: ") for line in said])
    message = message or f"the command exited with status {status}"
    # Go's runtime also exits with 2, but does not speak in the command's name.
    is_wrong_call = status == _WRONG_CALL and any(line.startswith("ogstune: ") for line in said)
    return SettingsError(message) if is_wrong_call else OgstuneError(message)


def _shortened(lines: list[str]) -> str:
    """Join a message that may quote a long value, or have a line for each of many channels."""
    if len(lines) > _MOST_LINES:
        lines = [*lines[:3], f"… and {len(lines) - 4} more lines", lines[-1]]
    half = _LONGEST_LINE // 2
    return "\n".join(line if len(line) <= _LONGEST_LINE else f"{line[:half]} … {line[-half:]}" for line in lines)
