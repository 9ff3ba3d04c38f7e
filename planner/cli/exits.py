"""How the program ends."""

from enum import IntEnum


class Exit(IntEnum):
    DONE = 0
    GOAL_NOT_MET = 1
    BAD_INPUT = 2
    FAILED = 3


class CommandError(Exception):
    """A failure that is neither the input's fault nor a crash. The message is for the user."""


class OutputError(CommandError):
    """A result could not be delivered. The message says where and why."""

    def __init__(self, where: object, cause: OSError) -> None:
        super().__init__(f"cannot write to {where}: {cause.strerror or cause}")
