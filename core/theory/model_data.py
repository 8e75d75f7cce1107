"""Grover and Kirkham's (1964) measurements in a model of glass beads and glycerol. Lengths in cm, times in minutes."""

import numpy as np

from ..arrays import Floats

K = 1.23
POROSITY = 0.4
FRINGE = 0.75
RADIUS = 0.25
FALLS = (0.5, 1.0, 1.5, 2.0)
SPACINGS = (50.0, 100.0, 200.0, 400.0)
DEEP_BARRIER = 12.0  # Below the drains.
SHALLOW_BARRIER = 0.5  # That of the cases B, H and I.

# Table 1, for drains above an interface: K lower / K upper, and the interface's depth below the drains.
LAYERS = {"C": (0.05, 6.0), "D": (0.05, 3.0), "E": (2.5, 6.0), "F": (2.5, 3.0), "G": (2.5, 0.25)}

# Equations 4 to 10, for a fall of 1 cm: log10(t K / f Z) = intercept + slope x log10(spacing / depth).
REGRESSIONS = {
    "A": (-0.487, 1.606),
    "B": (-0.555, 1.986),
    "C": (-0.547, 1.696),
    "D": (-0.563, 1.759),
    "E": (-0.787, 1.361),
    "F": (-0.649, 1.199),
    "G": (-0.996, 1.376),
}

# Table B-1: case, drain depth, and for each of FALLS the time at each of SPACINGS.
_TABLE = """
A  2   13 28.9   60    -      -    -    -    -      -    -    -    -      -    -    -    -
A  4  3.2 12.7 30.8  120    5.4 19.5   52  250      8 28.7 81.8  420     15   45  133  632
A  6  1.8  6.1 25.9  107      3  9.3   36  167    4.8 13.3 48.9  232    7.1   18   65  300
A  8    -    - 18.5   64    2.2    - 28.2   97    3.3 10.2   39  130    4.5 13.8 50.2  177
B  2   30    -    -    -      -    -    -    -      -    -    -    -      -    -    -    -
B  4  7.8   29   70  350   15.4   56  170  770   26.6   93    -    -      -    -    -    -
B  6  4.3 15.8 54.3  290    7.8 31.5  108  454   11.8   54  187    -   16.2    -    -    -
B  8    3   10 42.1  190    5.4   19   75  350    7.8 27.4  106  498   10.3   35  128  620
C  2    -    -   79    -      -    -    -    -      -    -    -    -      -    -    -    -
C  4    4  9.2 43.1  129    7.3 17.7   80  250   12.1 28.2  130    -   18.5   50  194    -
C  6  2.3 10.1 26.2  117    3.4 14.7   45  171      5 17.7   61  226    7.3   24   77  256
C  8  1.4  6.8 18.9 81.8    2.2 10.3 28.3  119    3.4 13.6   38  150    4.6 16.8   50  178
D  4  3.6 18.7   58  178    6.2   29   86  270    9.8   44  130    -     18   88    -    -
D  6  2.4  9.9 35.7  130    4.2 15.4   59  195    6.2 19.3   83    -      9 24.5  103    -
D  8  1.2    8 25.1  115    2.7 11.7   37  160    4.2 15.3   51  197    5.7 19.1    -    -
E  2  8.6 22.5 48.8    -     16    -    -    -      -    -    -    -      -    -    -    -
E  4  3.4   10   19 58.7      5   14   30   82      7 17.8 42.6    -   11.7   30   72    -
E  6  1.8  3.4 10.4   43    3.2  6.5 17.6   58    4.6   10   26    -    6.2   14   36    -
E  8  1.3  3.6 10.9 28.5      2    6 15.6   42      3  8.2 20.8 57.9    4.4 10.5 26.7   78
F  2  9.8   25 28.6   50      -    -   43   99      -    -   43    -      -    -    -    -
F  4  2.7  6.8 20.5 40.3    4.4 10.9   30   58    6.5 16.5   43 77.3     11   26   63  122
F  6    2  3.8 10.8 26.3    3.2  6.8 16.8   42    4.8 10.6 24.2 60.2    6.8 15.1 35.2   81
F  8    1  3.6  7.8 18.7    1.8  5.6 12.5 30.5    2.7  7.8 17.7 43.3    3.8   10 23.9 59.5
G  2    5   10 21.8 41.9   13.5   22    -    -      -    -    -    -      -    -    -    -
G  4    -  4.5 10.8 41.7    2.7  7.4   16    -    4.3 10.1   22    -    7.2 17.1    -    -
G  6    1  2.5  8.4 33.5    1.8  4.2   13   50    2.8  6.6 18.3 65.4    4.2  9.7 24.5 78.3
G  8    1    2  5.1 25.9    1.5    4  8.9 39.5    2.4  5.4 13.8   49    2.9  6.8 19.4   58
H 19    -  2.8 14.5    -      -  4.7   20    -      -  6.3   25    -      -  7.9   30    -
I 19    -    -    2    -      -    -  3.4    -      -    -  5.2    -      -    -  7.4    -
"""

MINUTES: dict[tuple[str, int], Floats] = {
    (case, int(depth)): np.array([np.nan if cell == "-" else float(cell) for cell in cells]).reshape(4, 4)
    for case, depth, *cells in map(str.split, _TABLE.strip().splitlines())
}
"""By case and depth: the time from the end of ponding, by fall and spacing; NaN where it was not measured."""
