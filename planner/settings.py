"""The figures that tune the optimiser. They decide how an answer is reached, never whether it is right."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Settings:
    """Tests pass other values, to send small problems down the routes for large ones."""

    seconds_for_a_cause: float = 30
    """How long to look for the reason why a goal cannot be met."""
