"""Adding results to a user's table without losing any of its own columns."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd


def with_columns(table: pd.DataFrame, columns: Mapping[str, Any]) -> pd.DataFrame:
    """A copy with `columns` added. Names count as equal in any letter case, as they do in a GeoPackage.

    The results of an earlier run are replaced, and so is `method`, whose value the result repeats. Any other
    column of the same name is set aside.
    """
    earlier_run = {"spacing_m", "governed_by"} <= {str(name).lower() for name in table.columns}
    clashing = [name for name in table.columns if str(name).lower() in map(str.lower, columns)]
    replaced = [name for name in clashing if earlier_run or name.lower() == "method"]
    kept = [name for name in clashing if name not in replaced]
    return set_aside(table.drop(columns=replaced), kept).assign(**columns)


def set_aside(table: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """A copy in which each of these columns is called NAME_input, or the first like name that is free."""
    taken = {str(name).lower() for name in table.columns}
    renamed = {}
    for name in names:
        renamed[name] = f"{name}_input"
        while renamed[name].lower() in taken:
            renamed[name] += "_"
        taken.add(renamed[name].lower())
    return table.rename(columns=renamed)
