"""Puts the ogstune command into the wheel.

It is built from the checkout with Go. The release command instead passes what it
has built: OGSTUNE_WHEEL_FILES is a folder with the binary and its notices,
OGSTUNE_WHEEL_TARGET their platform, and OGSTUNE_WHEEL_VERSION their version.
"""

import os
import platform
import re
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.version import InvalidVersion, Version

CHECKOUT = Path(__file__).resolve().parent.parent

# The binary is static, so it suits any C library. Go 1.26 needs macOS 12.
PLATFORM_TAGS = {
    "linux/amd64": "manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def command_version() -> str:
    """Return the version as the command prints it."""
    if given := os.environ.get("OGSTUNE_WHEEL_VERSION"):
        return given
    try:
        describe = ["git", "describe", "--tags", "--always"]
        return subprocess.run(describe, cwd=CHECKOUT, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return "devel"


def package_version() -> str:
    """Return the version as PEP 440 spells it: v1.2.0-3-gabc is 1.2.0+3.gabc, and a bare commit 0+abc."""
    text = command_version()
    release = re.match(r"v?\d+(\.\d+)+", text)
    if release is None:
        number, rest = "0", text
    else:
        try:
            return str(Version(text))
        except InvalidVersion:
            number, rest = release[0], text[release.end() :]
    return str(Version(number + "+" + ".".join(re.findall(r"[0-9A-Za-z]+", rest) or ["0"])))


def build_command(folder: Path) -> str:
    """Build the command for this machine into folder, and return its target, such as linux/amd64."""
    go = shutil.which("go")
    if go is None:
        raise RuntimeError("building ogstune needs Go 1.26 or later on the PATH; a wheel from a release needs none")
    if not (CHECKOUT / "go.mod").exists():
        raise RuntimeError("the wheel must be built in a whole checkout of ogstune, as by: pip wheel ./python")
    env = dict(os.environ, CGO_ENABLED="0", GOOS="", GOARCH="")
    # Python and Go may differ where one of them is emulated.
    env["GOARCH"] = {"x86_64": "amd64", "amd64": "amd64", "aarch64": "arm64", "arm64": "arm64"}.get(
        platform.machine().lower(), ""
    )
    stamp = f"-ldflags=-s -w -X main.version={command_version()}"
    subprocess.run([go, "build", "-trimpath", stamp, "-o", folder, "./cmd/ogstune"], cwd=CHECKOUT, env=env, check=True)
    return f"{platform.system().lower()}/{env['GOARCH']}"


class CommandHook(BuildHookInterface):  # type: ignore[type-arg]
    """Adds ogstune/bin, and tags the wheel with its platform."""

    scratch: tempfile.TemporaryDirectory[str]

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory(prefix="ogstune-wheel-")
        if built := os.environ.get("OGSTUNE_WHEEL_FILES"):
            folder, target = Path(built), os.environ["OGSTUNE_WHEEL_TARGET"]
        else:
            folder = Path(self.scratch.name)
            target = build_command(folder)
        if version == "editable":
            shutil.copytree(folder, Path(self.root, "src", "ogstune", "bin"), dirs_exist_ok=True)
        else:
            build_data["force_include"][str(folder)] = "ogstune/bin"
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + PLATFORM_TAGS.get(target, re.sub(r"[-.]", "_", sysconfig.get_platform()))

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
