"""`auto` for 100,000 soil rows, against a loop of scipy's brentq over the same equations. Target: 50 times faster."""

import sys
import time

import numpy as np
from fielddrain.core.settings.spacing import SpacingSettings
from fielddrain.core.spacing.units import unit_spacings
from support.scalar_spacing import auto_spacing, random_soils

ROWS, TARGET = 100_000, 50


def best_of(repeats, work):
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return min(seconds), result


def main():
    soils, settings = random_soils(ROWS, seed=1), SpacingSettings()
    rows = soils.to_numpy().tolist()
    loop, expected = best_of(2, lambda: [auto_spacing(*row) for row in rows])
    table, result = best_of(7, lambda: unit_spacings(soils, settings))
    error = np.abs(result["spacing_m"] / expected - 1).max()
    print(f"brentq loop: {loop:.2f} s of CPU for {ROWS:,} rows; greatest relative difference {error:.0e}")
    print(f"unit_spacings, notes included: {table:.3f} s, {loop / table:.0f} times faster (target {TARGET})")
    return int(loop / table < TARGET or error > 1e-6)


if __name__ == "__main__":
    sys.exit(main())
