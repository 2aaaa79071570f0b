"""Calls the build's compiler, whose command is in the file that the test's first argument names."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
COMMAND = Path(sys.argv.pop(1)).read_text().splitlines()


def compile_source(source, *options):
    return subprocess.run([*COMMAND, *options, "-x", "c++", "-"], input=source, text=True,
                          capture_output=True, check=False)
