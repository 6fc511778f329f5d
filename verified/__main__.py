"""Starts the command under one fixed seed for hashes, so that every run orders sets alike."""

import os
import sys


def main() -> None:
    if sys.flags.hash_randomization and not sys.flags.ignore_environment and os.name == "posix":
        command = [sys.executable, *sys.orig_argv[1:]]
        os.execve(sys.executable, command, {**os.environ, "PYTHONHASHSEED": "0"})
    from verified import cli

    cli.main()


if __name__ == "__main__":
    main()
