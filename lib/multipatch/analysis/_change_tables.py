"""A schedule's changes from a table, with a row for each day and a column for each setting."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._common.dates import as_moment, day_number, in_one_zone
from ..models.base import Model

_DAY_COLUMNS = ("date", "day")
_OTHER_UNITS = re.compile("hour|week|month|quarter|year", re.IGNORECASE)


def changes_in(table: pd.DataFrame, model: Model) -> dict[Any, dict[str, Any]]:
    """The settings that change on each day. An empty cell changes nothing."""
    table = _by_day(table, model)
    for side, noun in ((table.index, "day"), (table.columns, "column")):
        if side.has_duplicates:
            raise ValueError(f"changes has the {noun} {side[side.duplicated()][0]!r} twice.")
    if table.index.hasnans:
        raise ValueError("changes has a row without a day.")
    table = table.iloc[_in_order_of_time(table)]

    changes: dict[Any, dict[str, Any]] = {day: {} for day in table.index}
    for setting in table.columns.unique(0):
        cells = table[setting]
        if not isinstance(setting, str) or cells.isna().all(axis=None):
            raise ValueError(
                f"the column {setting!r} of changes must be named after a setting, such as "
                "beta_factor, and have a value."
            )
        is_by_zone = isinstance(cells, pd.DataFrame)
        rows = (
            cells.ffill().dropna(how="all").iterrows() if is_by_zone else cells.dropna().items()
        )
        for day, value in rows:
            if isinstance(value, str) and setting.endswith("_factor"):
                raise ValueError(
                    f"on day {day}: {setting} is the text {value!r}, not a number."
                )
            changes[day][setting] = value
    return {day: settings for day, settings in changes.items() if settings}


def _by_day(table: pd.DataFrame, model: Model) -> pd.DataFrame:
    """The days are the index, unless they stand in a column called date or day."""
    headers = table.columns.unique(0)
    named = [h for h in headers if str(h).lower() in _DAY_COLUMNS and h not in model.parameters]
    if len(named) > 1 or (named and not pd.api.types.is_integer_dtype(table.index)):
        raise ValueError(f"changes has days in {named} and elsewhere too. Keep one of them.")
    if named:
        table = table.drop(columns=named[0]).set_axis(pd.Index(table[named[0]]))
    if isinstance(table.index, pd.PeriodIndex):
        return table.to_timestamp()
    unit = table.index.name
    if pd.api.types.is_numeric_dtype(table.index) and _OTHER_UNITS.search(str(unit)):
        raise ValueError(f"changes goes by {unit!r}, but needs days or dates as its index.")
    return table


def _in_order_of_time(table: pd.DataFrame) -> Any:
    moments, _ = in_one_zone(
        [as_moment(day, "a day of changes") for day in table.index], "changes"
    )
    return np.argsort([day_number(moment) for moment in moments])
