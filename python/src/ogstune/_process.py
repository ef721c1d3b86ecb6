"""Finds and runs the command."""

import os
import re
import subprocess
from pathlib import Path

from ._errors import OgstuneError, SettingsError

_WRONG_CALL = 2
_INTERRUPTED = 130
_GRACE_SECONDS = 3  # the command gives itself two to stop


def find_command() -> str:
    """Return the path of the binary: the package's own, unless OGSTUNE_BINARY names another."""
    own = Path(__file__).with_name("bin") / ("ogstune.exe" if os.name == "nt" else "ogstune")
    return os.environ.get("OGSTUNE_BINARY") or str(own)


def run(words: list[str], hidden: str) -> tuple[str, list[str]]:
    """Run the command, and return its stdout and its notes. Messages lose the prefix hidden from their paths."""
    command = find_command()
    try:
        child = subprocess.Popen(
            [command, *words],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise OgstuneError(f"cannot run {command}: {error.strerror}") from error
    with child:
        try:
            stdout, stderr = child.communicate()
        except BaseException:
            _stop(child)
            raise
    lines = stderr.replace(hidden, "").splitlines()
    if child.returncode != 0:
        raise _failure(child.returncode, lines)
    return stdout, [line.removeprefix("note: ") for line in lines if line.startswith("note: ")]


def _stop(child: "subprocess.Popen[str]") -> None:
    """Let the child remove its unfinished files, and see that it has ended."""
    try:
        child.terminate()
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
    said = [line for line in stderr if not re.match(r"note: |warning: |See 'ogstune.* --help'", line)]
    message = "\n".join(line.removeprefix("ogstune: ") for line in said) or f"the command exited with status {status}"
    # Go's runtime also exits with 2, but does not speak in the command's name.
    is_wrong_call = status == _WRONG_CALL and any(line.startswith("ogstune: ") for line in said)
    return SettingsError(message) if is_wrong_call else OgstuneError(message)
