"""The command line: parse, call, print. Each command is the `command` of its own module."""

from planner.cli.program import main

__all__ = ["main"]
