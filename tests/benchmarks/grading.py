"""The CPU time of grading, sizing and inspecting a gridiron on rolling ground, at two sizes.

Run from the tests folder: python -m benchmarks.grading
"""

import time

import numpy as np
from support.drains import grade_breaks, plot, route

BLOCK, SPACING = 140.0, 10.0


def ground(x, y):
    return 100 + 0.004 * (x + y) + 0.35 * np.sin(x / 31) * np.sin(y / 43) + 0.1 * np.sin((x + 2 * y) / 17)


def measure(side):
    field = plot(ground, (side, side), SPACING, outlet_depth=2.5, cell=3.0)
    columns = np.arange(5, side - BLOCK + 10, BLOCK)
    routes = [route("main", [(columns[-1], 0), (0, 0)])]
    for x in columns:
        routes.append(route("main", [(x, side - SPACING / 2), (x, 0)], 0))
        main = len(routes) - 1
        routes += [route("lateral", [(x + BLOCK - 6, y), (x, y)], main) for y in np.arange(SPACING / 2, side, SPACING)]
    seconds = []
    for _ in range(3):
        start = time.process_time()
        network = field.build(routes)
        seconds.append(time.process_time() - start)
    km = sum(pipe.length for pipe in network.pipes) / 1000
    print(f"{side**2 / 1e4:.0f} ha, {km:.0f} km, {grade_breaks(network) / km:.1f} breaks/km: {min(seconds):.2f} s")
    return min(seconds) / km


if __name__ == "__main__":
    small, large = measure(980), measure(3080)
    print(f"Time for a kilometre, large over small: {large / small:.2f}")
