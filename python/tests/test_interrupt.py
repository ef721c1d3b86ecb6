import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

SLOW_CALL = """
import numpy, ogstune
try:
    ogstune.denoise(numpy.ones(4_000_000), lambda_=0.1, iters=100_000, workers=1)
except KeyboardInterrupt:
    print("interrupted")
"""


def child_of(pid):
    for _ in range(3000):
        for stat in Path("/proc").glob("[0-9]*/stat"):
            try:
                name, rest = stat.read_text().rsplit(")", 1)
            except OSError:
                continue
            if name.endswith("(ogstune") and int(rest.split()[1]) == pid:
                return stat.parent
        time.sleep(0.02)
    raise AssertionError("the command did not start")


# A terminal signals the whole group, and a notebook may signal only Python.
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize("send", ["kill", "killpg"])
def test_ctrl_c_ends_the_child_and_leaves_no_file(scratch, send):
    restore = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"  # a background job ignores it
    with subprocess.Popen(
        [sys.executable, "-c", restore + SLOW_CALL],
        env=dict(os.environ, TMPDIR=str(scratch)),
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as python:
        try:
            child = child_of(python.pid)
            assert list(scratch.iterdir())
            time.sleep(0.2)
            getattr(os, send)(python.pid, signal.SIGINT)
            assert python.communicate(timeout=60)[0] == "interrupted\n"
            assert not child.exists()
        except BaseException:
            os.killpg(python.pid, signal.SIGKILL)
            raise
    assert list(scratch.iterdir()) == []
