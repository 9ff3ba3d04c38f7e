"""What to buy to meet an availability target, with proof that nothing cheaper does.

`__all__` is the public API, and every submodule is private.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from planner.api import Evaluation, Plan, Scenario, build, evaluate, load, plan, tables
    from planner.scenario.errors import InputError, UnsupportedError

__all__ = [
    "Evaluation",
    "InputError",
    "Plan",
    "Scenario",
    "UnsupportedError",
    "build",
    "evaluate",
    "load",
    "plan",
    "tables",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Nothing is imported before it is used, because `planner --help` starts by importing this module.
        if name not in __all__:
            raise AttributeError(f"module 'planner' has no attribute {name!r}")
        from planner import api
        from planner.scenario import errors

        return getattr(errors if name.endswith("Error") else api, name)

    def __dir__() -> list[str]:
        return __all__
