"""The sources' tables beside the computed values, as (label, printed, computed) for each cell."""

import numpy as np
from fielddrain.core.theory import model_data
from fielddrain.core.theory.convergence import equivalent_depth
from fielddrain.core.theory.falling import FALLING
from fielddrain.core.theory.integration import elapsed_days
from fielddrain.core.theory.section import Section

# Van Beers 1979, appendix B: D, then d at r 0.1. A dash is blank, or the misprinted 1.69 at D 2.25, L 25.
_HOOGHOUDT_NARROW = """
D       5  7.5   10   15   20   25   30   35   40   45   50
0.5  0.47 0.48 0.49 0.49 0.50 0.50    -    -    -    -    -
0.75 0.60 0.65 0.69 0.71 0.73 0.74 0.75 0.75 0.75 0.76 0.76
1    0.67 0.75 0.80 0.86 0.89 0.91 0.93 0.94 0.96 0.96 0.96
1.25 0.70 0.82 0.89 1.00 1.05 1.09 1.12 1.13 1.14 1.14 1.15
1.5     - 0.88 0.97 1.11 1.19 1.25 1.28 1.31 1.34 1.35 1.36
1.75    - 0.91 1.02 1.20 1.30 1.39 1.45 1.49 1.52 1.55 1.57
2       -    - 1.08 1.28 1.41 1.50 1.57 1.62 1.66 1.70 1.72
2.25    -    - 1.13 1.34 1.50    - 1.69 1.76 1.81 1.84 1.86
2.5     -    -    - 1.38 1.57 1.69 1.79 1.87 1.94 1.99 2.02
2.75    -    -    - 1.42 1.63 1.76 1.88 1.98 2.05 2.12 2.18
3       -    -    - 1.45 1.67 1.83 1.97 2.08 2.16 2.23 2.29
3.25    -    -    - 1.48 1.71 1.88 2.04 2.16 2.26 2.35 2.42
3.5     -    -    - 1.50 1.75 1.93 2.11 2.24 2.35 2.45 2.54
3.75    -    -    - 1.52 1.78 1.97 2.17 2.31 2.44 2.54 2.64
4       -    -    -    - 1.81 2.02 2.22 2.37 2.51 2.62 2.71
4.5     -    -    -    - 1.85 2.08 2.31 2.50 2.63 2.76 2.87
5       -    -    -    - 1.88 2.15 2.38 2.58 2.75 2.89 3.02
5.5     -    -    -    -    - 2.20 2.43 2.65 2.84 3.00 3.15
6       -    -    -    -    -    - 2.48 2.70 2.92 3.09 3.26
7       -    -    -    -    -    - 2.54 2.81 3.03 3.24 3.43
8       -    -    -    -    -    - 2.57 2.85 3.13 3.35 3.56
9       -    -    -    -    -    -    - 2.89 3.18 3.43 3.66
10      -    -    -    -    -    -    -    - 3.23 3.48 3.74
inf  0.71 0.93 1.14 1.53 1.89 2.24 2.58 2.91 3.24 3.56 3.88
"""
_HOOGHOUDT_WIDE = """
D      75  100  150  200  250
1    0.97 0.98 0.99 0.99    -
2    1.80 1.85 1.90 1.92    -
3    2.49 2.60 2.72 2.79    -
4    3.04 3.24 3.46 3.58    -
5    3.49 3.78 4.12 4.31    -
6    3.85 4.23 4.70 4.97    -
7    4.14 4.62 5.22 5.57    -
8    4.38 4.95 5.68 6.13    -
9    4.57 5.23 6.09 6.63    -
10   4.74 5.47 6.45 7.09    -
12.5 5.02 5.92 7.20 8.06 8.68
15   5.20 6.25 7.77 8.84 9.64
17.5 5.30 6.44 8.20 9.47 10.4
20      - 6.60 8.54 9.97 11.1
25      - 6.79 8.99 10.7 12.1
30      -    - 9.27 11.3 12.9
35      -    - 9.44 11.6 13.4
40      -    -    - 11.8 13.8
45      -    -    - 12.0 13.8
50      -    -    - 12.1 14.3
60      -    -    -    - 14.6
inf  5.38 6.82 9.55 12.2    -
"""

# Bouwer and van Schilfgaarde 1963, table 3: Kt/f in feet. Glover at 120/8 is printed as 79.
_BOUWER = """
S/d     bouwer toksoz_kirkham van_schilfgaarde luthin_worstell glover
30/0        30    -   33  8.0   39
30/2        13   21   14  8.0   17
30/4       9.6   15   10  8.0   11
30/8       8.3   12  8.8  8.0  6.2
30/16      8.2   11  8.8  8.0  3.3
30/32      8.2   11  8.8  8.0  1.8
30/inf     8.2   11  8.8  8.0    0
60/0       120    -  133   16  157
60/2        47   79   52   16   67
60/4        34   47   36   16   43
60/8        26   32   27   16   25
60/16       23   27   24   16   13
60/32       23   26   24   16  7.1
60/inf      23   26   24   16    0
120/0      480    -  533   32  628
120/2      183  300  200   32  270
120/4      124  167  133   32  172
120/8       84  103   85   32   99
120/16      65   74   67   32   54
120/32      58   64   60   32   28
120/inf     58   62   60   32    0
240/0     1920    - 2133   64 2524
240/2      731    -  796   64 1080
240/4      475  625  510   64  688
240/8      299  350  309   64  398
240/16     197  218  208   64  216
240/32     151  163  157   64  113
240/inf    137  137  141   64    0
"""


def _cells(table):
    (_, *columns), *rows = map(str.split, table.strip().splitlines())
    for row, *cells in rows:
        yield from ((row, column, float(cell)) for column, cell in zip(columns, cells, strict=True) if cell != "-")


def hooghoudt_table():
    return [
        (f"D {barrier}, L {spacing}", printed, float(equivalent_depth(float(barrier), float(spacing), 0.1)))
        for table in (_HOOGHOUDT_NARROW, _HOOGHOUDT_WIDE)
        for barrier, spacing, printed in _cells(table)
    ]


def bouwer_table_1():
    days = elapsed_days([5, 4, 3, 2], [0.165, 0.125, 0.088], [0.2, 0.15, 0.15])
    return list(zip(("4 ft", "3 ft", "2 ft"), (1.2, 2.4, 4.1), days[1:], strict=True))


def bouwer_table_2():
    return [
        (f"{inches} in, d {barrier}", printed, float(equivalent_depth(barrier, 100, inches / 24)))
        for barrier, column in ((3.3, (2.79, 2.95, 3.05, 3.21)), (np.inf, (6.70, 7.65, 8.46, 10.00)))
        for inches, printed in zip((2.4, 4.7, 7.9, 15.8), column, strict=True)
    ]


def bouwer_table_3(method):
    cells = []
    for row, column, printed in _cells(_BOUWER):
        if column == method:
            spacing, barrier = map(float, row.split("/"))
            days = FALLING[method].days(Section.of(1, barrier, 0.25), spacing, 3, 2, 1, c_factor=0.8)
            cells.append((f"S {spacing:g}, d {barrier:g}", printed, float(days.value)))
    return cells


def against_the_model(method, fringe):
    """Computed over measured time, for Grover and Kirkham's uniform cases at depths of 4 to 8 cm and a fall of 1 cm."""
    ratios = []
    for case, barrier in (("A", 12), ("B", 0.5)):
        for depth in (4, 6, 8):
            section, start = Section.of(1.23, barrier, 0.25, fringe=fringe, depth=depth), depth - fringe
            minutes = FALLING[method].days(section, model_data.SPACINGS, start, start - 1, 0.4).value
            ratios.extend(minutes / model_data.MINUTES[case, depth][1])
    return np.array(ratios)[np.isfinite(ratios)]
