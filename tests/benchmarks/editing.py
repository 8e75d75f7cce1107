"""The CPU time of a mouse move and of an edit, against that of a whole design, on a small and a large real field.

Run from the tests folder: python -m benchmarks.editing
"""

import tempfile
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
from fielddrain.core.errors import InputError
from fielddrain.core.tools import load_tool
from fielddrain.core.tools.framework.running import run_tool
from fielddrain.core.tools.plans.drafting import open_draft
from support.outside import real_data, site_inputs

SMALL, LARGE = "iowa_potholes", "indiana_rolling"
LATERALS = 16
MOVE = "mouse move"


def timed(job, *arguments, **more):
    start = time.process_time()
    result = job(*arguments, **more)
    return result, time.process_time() - start


def designed(name, folder):
    """The field's draft, and the seconds that designing it takes in a process that is running already."""
    tool, inputs, out = load_tool("design"), site_inputs(real_data("sites", name)), folder / f"{name}.gpkg"
    _, seconds = timed(run_tool, tool, inputs, tool.options(), {"out": out})
    return open_draft({"design": out, "dem": inputs["dem"]}), seconds


def edits_of(draft, lateral):
    """Each action on one lateral and its main, with its seconds."""
    xy = lateral.vertices[::-1, :2]
    without, seconds = timed(draft.delete, [lateral.id])
    yield "delete", seconds
    for share in np.linspace(0.1, 1, 10):
        points = np.vstack([xy[0], xy[0] + share * (xy[-1] - xy[0])])
        yield MOVE, timed(without.snap, *points[-1], 5.0)[1] + timed(without.preview, "lateral", points)[1]
    yield "add", timed(without.add, "lateral", xy)[1]
    shorter, seconds = timed(draft.trim, [lateral.id], 20)
    yield "trim", seconds
    yield "lengthen", timed(shorter.lengthen, [lateral.id], 20)[1]
    main = next(pipe for pipe in draft.network.pipes if pipe.id == lateral.drains_to)
    larger = draft.catalogue.sizes[draft.catalogue.sizes.index(main.size) + 1]
    yield "fix a main's size", timed(draft.fix, [main.id], size=larger.name)[1]


def measure(drafts):
    """By field and action, the seconds of each try. The fields take turns, so that a slow spell falls on both."""
    seconds = {name: defaultdict(list) for name in drafts}
    chosen = {}
    for name, draft in drafts.items():
        mains = {pipe.id for pipe in draft.network.pipes if pipe.kind == "main"}
        laterals = [pipe for pipe in draft.network.pipes if pipe.block and pipe.drains_to in mains and pipe.length > 50]
        chosen[name] = [laterals[at] for at in np.linspace(0, len(laterals) - 1, LATERALS).astype(int)]
    for turn in range(LATERALS):
        for name, draft in drafts.items():
            try:
                for action, taken in edits_of(draft, chosen[name][turn]):
                    seconds[name][action].append(taken)
            except InputError as error:
                print(f"{name}, {chosen[name][turn].id}: {error}")
    return seconds


def mean_edit(seconds):
    return np.mean([np.mean(times) for action, times in seconds.items() if action != MOVE])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        designed(SMALL, Path(scratch))  # The first run also loads the libraries.
        small, whole = designed(SMALL, Path(scratch))
        drafts = {SMALL: small, LARGE: designed(LARGE, Path(scratch))[0]}
    seconds = measure(drafts)
    print(f"{'ms, mean and slowest':20}{SMALL:>18}{LARGE:>18}")
    for action in seconds[SMALL]:
        cells = (f"{1000 * np.mean(each[action]):.1f}, {1000 * max(each[action]):.0f}" for each in seconds.values())
        print(f"{action:20}" + "".join(f"{cell:>18}" for cell in cells))
    for name, draft in drafts.items():
        block = max((each for each in draft.blocks if each.bearing is not None), key=lambda each: each.area.area)
        filled, taken = timed(draft.refill, block.id, block.spacing)
        print(f"{name}: filling its largest block again takes {1000 * taken:.0f} ms. {filled.remarks[0]}")
    print(f"A whole design of {SMALL}: {whole:.2f} s")
    print(f"A mouse move takes 1/{whole / np.mean(seconds[SMALL][MOVE]):.0f} of that")
    print(f"An edit takes 1/{whole / mean_edit(seconds[SMALL]):.0f} of that")
    print(f"An edit on {LARGE} takes {mean_edit(seconds[LARGE]) / mean_edit(seconds[SMALL]):.2f} times as long")
