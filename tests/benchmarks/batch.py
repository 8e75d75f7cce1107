"""A batch of 100 fields of 16 ha: the gain from a second worker, and memory against the number of fields.

`python -m benchmarks.batch 5` makes the farm 5 by 5. Memory is that of the largest process.
"""

import sys
import tempfile
from pathlib import Path

import geopandas
from benchmarks.timing import COMMAND, flags, run_process
from support.farm import write_farm

SIDE = 400.0


def main(across):
    with tempfile.TemporaryDirectory() as scratch:
        folder, count = Path(scratch), across**2
        inputs = write_farm(folder, across, across, SIDE)

        def batch(out, workers, **other):
            return run_process([COMMAND, "batch", *flags(inputs | other), "--out", folder / out, "--workers", workers])

        # From the middle of the farm, where a field has as much terrain around it as any.
        few, middle = max(count // 10, 2), count // 2 + across // 2
        geopandas.read_file(inputs["fields"]).iloc[middle - few : middle].to_file(folder / "few.gpkg")
        _, few_alone_mb = batch("few1", 1, fields=folder / "few.gpkg")
        _, few_pair_mb = batch("few2", 2, fields=folder / "few.gpkg")
        alone, alone_mb = batch("all1", 1)
        pair, pair_mb = batch("all2", 2)
        again, _ = batch("all2", 2)
    print(f"{count} fields: {alone:.0f} s with one worker, {pair:.0f} s with two: {alone / pair:.2f} times as fast")
    print(f"Again, with nothing changed: {again:.0f} s, {again / pair:.2f} of the first run")
    for workers, small, large in (("one worker", few_alone_mb, alone_mb), ("two", few_pair_mb, pair_mb)):
        print(
            f"Memory with {workers}: {small:.0f} MB for {few} fields, {large:.0f} MB for {count}: {large / small:.2f}"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10)
