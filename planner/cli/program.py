"""The table of commands, and the one place where a fault becomes a message and an exit status."""

import atexit
import gc
import importlib
import os
import sys
from collections.abc import Sequence

import click

from planner.cli import streams
from planner.cli.exits import CommandError, Exit
from planner.cli.help import examples
from planner.cli.interrupts import clean_termination

# Summaries stand here so that `--help` imports no command.
COMMANDS = {
    "Plan": {
        "plan": "Find the cheapest plan for a target, or the best for a budget.",
        "evaluate": "Work out the availability and cost of a given design.",
        "export": "Print the plan for Kubernetes or Terraform.",
        "serve": "Open a page in the browser, to edit a scenario and see its plan.",
        "init": "Write a commented scenario to start from.",
        "schema": "Print the JSON Schema of scenario files, for editors.",
    },
    "Decide what to buy": {
        "recommend": "Write the recommendation for whoever signs the order.",
        "schedule": "Find what to order in each year, at the least present cost.",
        "frontier": "List every plan that no other beats on cost and availability.",
        "compare": "Set hardware classes, or rival architectures, side by side.",
        "sensitivity": "See whether the plan holds if the inputs are worse.",
        "sweep": "Tabulate the optimum over a range of one value.",
    },
    "Check a design": {
        "simulate": "Check availability and SLA risk by simulation.",
        "inject": "Fail units or zones and see what remains.",
        "backtest": "Set the prediction beside the incidents that happened.",
    },
    "Get the figures for a unit": {
        "analyse": "Solve a Markov chain, a Petri net or a fault tree.",
        "fit": "Estimate failure rates and lifetimes from field data.",
        "test-plan": "Size a life test.",
    },
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for group in COMMANDS.values() for name in group]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"planner.cli.{cmd_name.replace('-', '_')}").command
        command.name = cmd_name
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, names = args[0], self.list_commands(ctx)
        if name not in names and not name.startswith("-") and not ctx.resilient_parsing:
            from difflib import get_close_matches

            guesses = [f"plan {name}"] if "." in name else get_close_matches(name, names, 1)
            ctx.fail(f"No such command '{name}'." + "".join(f" Did you mean '{guess}'?" for guess in guesses))
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.list_commands(ctx)))
        for title, group in COMMANDS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), summary) for name, summary in group.items()])


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=examples(
        "planner init shop.yaml",
        "planner plan shop.yaml",
        'planner plan shop.yaml --target "5 nines" --out report',
        "planner plan --help",
    )
    + "\n\nExit status: 0 done, 1 goal not met, 2 bad input or usage, 3 anything else.",
)
@click.version_option(package_name="redundancy-planner", message="planner %(version)s")
def program() -> None:
    """What to buy to meet an availability target, with proof that nothing cheaper does."""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    # Our matrix products are many and small, and on a busy machine numpy's threads mostly wait for each other.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Python's last searches for cycles would take a fifth of a large plan's time, only to free memory before the exit.
    atexit.register(gc.freeze)
    # Imports and large plans make many objects and few cycles, so frequent searches for them are wasted.
    gc.set_threshold(100_000)
    try:
        with clean_termination(), streams.logging_to_stderr():
            return _run(arguments)
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.ClickException as error:
        error.show()
        return Exit.BAD_INPUT
    except (KeyboardInterrupt, click.Abort):
        streams.say("error: interrupted")
        return Exit.FAILED
    except Exception as error:
        return _explain(error)


def _run(arguments: Sequence[str] | None) -> int:
    # Not `program.main`, which would turn a closed pipe into exit status 1: "the goal is not met".
    with program.make_context("planner", list(sys.argv[1:] if arguments is None else arguments)) as context:
        program.invoke(context)
    return Exit.DONE


def _explain(error: Exception) -> Exit:
    from planner.api import InputError  # Not at the top, which `--help` would pay for.

    if isinstance(error, InputError):
        for fault in error.faults:
            streams.say(f"error: {fault}")
        for warning in error.warnings:
            streams.say(f"warning: {warning}")
        return Exit.BAD_INPUT
    if os.environ.get("PLANNER_DEBUG"):
        import traceback

        traceback.print_exception(error)
    if isinstance(error, CommandError | OSError):
        streams.say(f"error: {error}")
    elif isinstance(error, MemoryError):
        streams.say("error: out of memory")
    else:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        streams.say(f"error: planner failed ({cause}). Set PLANNER_DEBUG=1 to see where.")
    return Exit.FAILED
