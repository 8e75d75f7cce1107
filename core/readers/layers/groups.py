"""What the folders, CAD layers, kinds and names in a file from farm software say that its features are."""

from enum import IntEnum, auto

import numpy as np
import pandas as pd

from ..tables.columns import read_names
from ..tables.headings import letters_of, words_of

GROUP = "folder"  # The column for a KML feature's folder, or an ISOXML feature's kind.
_GROUP_COLUMNS = (GROUP, "layer", "type", "kind", "boundary_type", "bnd_type", "polygon_type", "feature_type", "class")


class Purpose(IntEnum):
    UNKNOWN = auto()
    OUTLINE = auto()
    KEEP_OUT = auto()
    FIELD_WORK = auto()  # What a machine did or follows.
    OTHER_FEATURE = auto()


# The first that has a word of a label holds: a "headland boundary" is no outline.
_WORDS = {
    Purpose.FIELD_WORK: "sections coverage applied worked swath swaths headland headlands guidance ab abline ablines "
    "curve curves path paths tramline tramlines tram flag flags treatment prescription yield sampling samples passes "
    "vorgewende kopakker",
    Purpose.KEEP_OUT: "obstacle obstacles exclusion exclusions exclude excluded keepout keptout nogo interior inner "
    "hole holes island islands impassable yard farmyard farmstead building buildings pond ponds watersurface road "
    "windbreak hindernis hindernisse",
    Purpose.OTHER_FEATURE: "undrained lateral laterals main mains interceptor interceptors drainage outlet outlets "
    "structures faults sealed ditch ditches easement easements wetland wetlands soil soils contour contours zone zones "
    "labels notes marks",
    Purpose.OUTLINE: "boundary boundaries bndy bdy outline outlines perimeter exterior outer feldgrenze perceelsgrens",
}
_VOCABULARY = {purpose: frozenset(words.split()) for purpose, words in _WORDS.items()}
_FILLERS = frozenset(("line", "lines", "area", "ring", "boundary", "recorded", "polygon", "pipe", "only"))


def group_labels(rows: pd.DataFrame) -> list[str]:
    """Each feature's folder, layer or kind, from the first such column that says anything that is known."""
    present = {letters_of(str(column)): column for column in rows.columns}
    columns = [column for name in _GROUP_COLUMNS if (column := present.get(letters_of(name), present.get(_cut(name))))]
    for labels in (read_names(rows, chosen=column) for column in columns):
        if any(purpose is not Purpose.UNKNOWN for purpose in purposes_of_groups(labels)):
            return labels
    return [""] * len(rows)


def purposes_of_groups(labels: list[str]) -> np.ndarray:
    known = {label: _purpose({*words_of(label), letters_of(label)}) for label in set(labels)}
    return np.array([known[label] for label in labels], dtype=int)


def purposes_of_names(names: list[str]) -> np.ndarray:
    """A name counts only if it says nothing else: Headland 2 is a headland, but Pond Field is a field."""
    purposes = []
    for name in names:
        words = [word for word in words_of(name) if len(word) > 1 and not word.isdigit()]
        purpose = _purpose({*words, "".join(words)})
        known = _VOCABULARY.get(purpose, frozenset())
        says_more = "".join(words) not in known and not set(words) <= known | _FILLERS
        purposes.append(Purpose.UNKNOWN if says_more else purpose)
    return np.array(purposes, dtype=int)


def counted(labels: list[str], chosen: np.ndarray) -> str:
    """Such as "Sections (12), Flags (1)"."""
    counts = pd.Series(labels)[chosen].replace("", "unnamed").value_counts(sort=False)
    named = [f"{label} ({count})" for label, count in counts.items()]
    return ", ".join(named[:8]) + (" and more" if len(named) > 8 else "")


def _purpose(words: set[str]) -> Purpose:
    return next((purpose for purpose, known in _VOCABULARY.items() if known & words), Purpose.UNKNOWN)


def _cut(name: str) -> str:
    return letters_of(name[:10])
