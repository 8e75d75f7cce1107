"""Whether rain and evapotranspiration can be as they were read: their unit, and their zeros. Values are in mm."""

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...water.weather.series import Days

_YEARLY_RAIN_MM = (100.0, 4000.0)
_WET_DAY_MM = (1.0, 35.0)  # The mean over days with rain, in any climate where land is drained.
_LONGEST_DRY_SPELL, _WET_SHARE = 75, 0.2  # Days without rain, where it falls on this share of days.
_MOST_INCHES_OF_ET = 0.5  # On the hottest day. From March to October, every farm has a day with more mm than that.
_SUMMER_ET_MM, _MOST_MEAN_ET_MM = 0.8, 13.0


def rain_like_inches(rain: Floats) -> bool:
    """Small amounts, which American gauges give in hundredths."""
    wet = rain[rain > 0]
    if not wet.size or wet.mean() >= _WET_DAY_MM[0]:
        return False
    return wet.size >= 3 or _in_hundredths(wet)


def et_like_inches(et: Floats) -> bool:
    return bool((et > 0).any() and np.nanmax(et) < _MOST_INCHES_OF_ET)


def rain_doubts(rain: Floats, column: str, layer: str, *, assumed: bool) -> list[str]:
    """For any length of record. Where the unit was assumed and can hardly be right, the run stops."""
    known = rain[np.isfinite(rain)]
    wet = rain[rain > 0]
    if not wet.size:
        return [f"{layer} has no rain at all in {column}. Check that it is the right column."] * (known.size >= 30)
    yearly = 365 * known.mean()
    whole_year = known.size >= 365
    amount = f"{yearly:.0f} mm of rain a year" if whole_year else f"{wet.mean():.2g} mm of rain on a wet day"
    if (whole_year and yearly < _YEARLY_RAIN_MM[0]) or (assumed and rain_like_inches(rain)):
        fault = f"{layer} has only {amount}."
        if assumed and rain_like_inches(rain) and wet.size >= 3 and _in_hundredths(wet) and wet.max() < 8:
            raise InputError(f"{fault} It seems to be in inches. {_naming(column, 'in')}")
        return [f'{fault} If it is in inches or cm, say so in the column\'s name, as in "{_bare(column)} (in)".']
    rises = (np.diff(known) > 0).sum()
    falls = (np.diff(known) < 0).sum()
    if rises >= 6 and falls <= rises / 6 and wet.size > 0.8 * known.size:
        return [f"{layer}: {column} hardly ever falls, like a running total. It must hold each day's own rain."]
    in_tenths = assumed and wet.size >= 3 and wet.mean() > _WET_DAY_MM[1] and not (wet % 1).any()
    if in_tenths or (whole_year and yearly > _YEARLY_RAIN_MM[1]):
        return [f'{layer} has {amount}. If it is in tenths of a mm, call the column "{_bare(column)} (0.1mm)".']
    return []


def dry_spell_doubts(days: Days, rain: Floats, layer: str) -> list[str]:
    """Months of zeros, in a season that is wet in the record's other years or in a climate that always is."""
    dry = rain == 0
    spells = np.flatnonzero(np.diff(dry, prepend=False, append=False)).reshape(-1, 2)
    if not len(spells):
        return []
    start, end = spells[np.diff(spells).argmax()]
    rest = np.isfinite(rain)
    rest[start:end] = False
    day_of_year = days - days.astype("datetime64[Y]")
    same_season = rest & np.isin(day_of_year, day_of_year[start:end])
    enough = _WET_SHARE if same_season.sum() >= end - start else 2 * _WET_SHARE
    others = rain[same_season if enough == _WET_SHARE else rest]
    if end - start < _LONGEST_DRY_SPELL or others.size < _LONGEST_DRY_SPELL or (others > 0).mean() < enough:
        return []
    return [
        f"{layer} has no rain at all from {days[start]} to {days[end - 1]}, which is unlike the rest of it. "
        "If those zeros stand for missing values, empty the cells."
    ]


def et_doubts(days: Days, et: Floats, column: str, layer: str, *, assumed: bool) -> list[str]:
    known = np.isfinite(et)
    et = et[known]
    month = days[known].astype("datetime64[M]").astype(np.intp) % 12 + 1
    if not et.size:
        return []
    if not (et > 0).any():
        return [f"{layer} has only zeros in {column}. If evapotranspiration was not measured, delete that column."]
    growing = (month >= 3) & (month <= 10)
    summer = (month >= 5) & (month <= 8)
    if et.mean() > _MOST_MEAN_ET_MM:
        fault = f"{column} is {et.mean():.0f} mm a day, more than any climate takes."
        likely = "0.1mm"
    elif et_like_inches(et) and (growing.sum() >= 3 or et.max() < 0.1):
        fault = f"{column} is never over {et.max():.2g} mm a day. It seems to be in inches."
        likely = "in"
        assumed = assumed and growing.sum() >= 3
    elif summer.sum() >= 10 and et[summer].mean() < _SUMMER_ET_MM and et.max() < 2 * _SUMMER_ET_MM:
        return [f"{layer}: {column} is only {et[summer].mean():.2g} mm a day from May to August. Is it in cm?"]
    elif (zeros := summer & (et == 0)).sum() >= 5 and np.median(et[summer]) > 2 * _SUMMER_ET_MM:
        return [
            f"{layer}: {column} is 0 on {zeros.sum()} days from May to August, first on {days[known][zeros].min()}. "
            "If those zeros stand for missing values, empty the cells."
        ]
    else:
        return []
    if assumed:
        raise InputError(f"{layer}: {fault} {_naming(column, likely)}")
    return [f"{layer}: {fault} Check its unit."]


def _in_hundredths(values: Floats) -> bool:
    return np.allclose(values, values.round(2)) and not np.allclose(values, values.round(1))


def _bare(column: str) -> str:
    return str(column).partition("(")[0].strip()


def _naming(column: str, likely: str) -> str:
    """A name holds for one column, whereas the setting would change rain and evapotranspiration alike."""
    return (
        f'Give its unit in its name, as "{_bare(column)} ({likely})" or "{_bare(column)} (mm)", or set weather_unit '
        "if rain and evapotranspiration have the same unit."
    )
