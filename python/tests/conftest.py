import json
import subprocess
import tempfile

import numpy as np
import pytest

from ogstune._process import find_command


@pytest.fixture
def clean():
    x = np.zeros(600)
    for start in (50, 200, 420):
        x[start : start + 30] = 3 * np.sin(np.arange(30))
    return x


@pytest.fixture
def noisy(clean):
    return clean + 0.3 * np.random.default_rng(1).standard_normal(len(clean))


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """The package's temporary folder, which every test must leave empty."""
    folder = tmp_path / "temp é"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setenv("OGSTUNE_CACHE_DIR", "off")
    monkeypatch.chdir(tmp_path)
    yield folder
    assert list(folder.iterdir()) == []


@pytest.fixture
def command():
    """Run the command on files that NumPy wrote, and return its JSON and any x.npy."""

    def run(line, **arrays):
        for name, array in arrays.items():
            np.save(f"{name}.npy", array)
        done = subprocess.run([find_command(), *line.split(), "--format=json"], capture_output=True, check=True)
        return json.loads(done.stdout), np.load("x.npy") if "x.npy" in line else None

    return run
