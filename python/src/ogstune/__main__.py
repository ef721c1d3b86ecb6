"""Runs the command that the package carries."""

import os
import signal
import subprocess
import sys

from ._process import find_command


def main() -> None:
    command = [find_command(), *sys.argv[1:]]
    if os.name == "posix":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)  # the console tells the command too
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    main()
