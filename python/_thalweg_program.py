"""Starts the program that the wheel carries. It is outside the package, so that it need not import NumPy."""

import os
import signal
import sys


def main() -> None:
    # Python ignores these, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    folder = os.path.join(os.path.dirname(__file__), "thalweg")
    # Where /proc is not mounted, the loader learns from this where the program and its libraries are.
    os.execve(os.path.join(folder, "thalweg"), sys.argv, os.environ | {"LD_ORIGIN_PATH": folder})
