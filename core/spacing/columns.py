"""Adding results to a user's table without losing any of its own columns."""

from collections.abc import Mapping
from typing import Any

import pandas as pd


def with_columns(table: pd.DataFrame, columns: Mapping[str, Any]) -> pd.DataFrame:
    """A copy with `columns` added. Names count as equal in any letter case, as they do in a GeoPackage.

    The results of an earlier run are replaced, and so is `method`, whose value the result repeats. Any other
    column of the same name is kept as NAME_input.
    """
    names = {str(name).lower() for name in table.columns}
    added = {name.lower() for name in columns}
    earlier_run = {"spacing_m", "governed_by"} <= names
    clashing = [name for name in table.columns if str(name).lower() in added]
    replaced = [name for name in clashing if earlier_run or name.lower() == "method"]
    renamed = {}
    for name in clashing:
        if name not in replaced:
            renamed[name] = f"{name}_input"
            while renamed[name].lower() in names:
                renamed[name] += "_"
            names.add(renamed[name].lower())
    return table.drop(columns=replaced).rename(columns=renamed).assign(**columns)
