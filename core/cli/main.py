"""The command line, built from the tools' declarations."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace

from ..errors import FieldDrainError, InputError
from ..progress import Progress
from ..stages import log_shown
from ..tools import load_tool
from ..tools.framework.resolving import bare_number_warnings, resolve_options
from ..tools.framework.running import run_tool
from .arguments import parse_arguments


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0 done, 2 bad input, 1 anything else."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A soil's name may not fit the console's code page.
    if arguments is None:
        _tune_process()
    try:
        return _run(parse_arguments(list(sys.argv[1:] if arguments is None else arguments)))
    except FieldDrainError as error:
        return _failed(str(error), 2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        return _failed("Stopped.")
    except MemoryError:
        return _failed("There is not enough memory. Close other programs, or take a smaller field.")
    except BrokenPipeError:  # The reader, such as head, has gone. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        return _failed(str(error))
    except Exception as error:
        if os.environ.get("FIELDDRAIN_DEBUG"):
            raise
        return _failed(
            f"Field Drain itself failed ({type(error).__name__}: {error}). Any earlier result is as it was. "
            "Please report this, with what the command prints when FIELDDRAIN_DEBUG=1 is set."
        )


def _tune_process() -> None:
    """Searching the libraries for garbage, and threads for sums that are too small to share, slow a short run."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def _run(given: argparse.Namespace) -> int:
    tool = load_tool(given.command)
    values = vars(given)
    stated = {name: values[name] for name in tool.options.declared()}
    options = resolve_options(tool.options, stated, values.get("settings"), values.get("preset"))
    doubts = bare_number_warnings(options, stated, values.get("settings"))
    inputs = {declared.name: values[declared.name] for declared in tool.inputs}
    outputs = {declared.name: values[declared.name] for declared in tool.outputs}
    progress = Progress(_StepPrinter())
    with log_shown(lambda line: print(f"     {line}", file=sys.stderr)) if given.verbose else nullcontext():
        report = run_tool(tool, inputs, options, outputs, progress, save_settings=values.get("save_settings"))
    report = replace(report, warnings=[*doubts, *report.warnings])
    for warning in report.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print(report.to_json() if given.json else "\n".join(report.lines), flush=True)
    return int(report.failed)


def _failed(message: str, status: int = 1) -> int:
    print(f"fielddrain: {message}", file=sys.stderr)
    return status


class _StepPrinter:
    """Names each step once, on standard error."""

    def __init__(self) -> None:
        self.step = ""

    def __call__(self, share: float, step: str) -> None:
        if step and step != self.step:
            self.step = step
            print(f"{share:4.0%} {step}", file=sys.stderr)
