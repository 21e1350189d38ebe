"""When in the year a policy's events happen (the paper's Figure 4)."""

from functools import partial
from typing import Any

import numpy as np

from optimaint.base.exhibit import Exhibit, Table
from optimaint.base.text import MONTHS
from optimaint.models.hydro.exact.propagation import Profile
from optimaint.models.hydro.planning.figures import EVENTS, draw_events
from optimaint.models.hydro.settings import HydroSettings


def by_month(settings: HydroSettings, profile: Profile) -> Exhibit:
    months = settings.months()
    seen = np.unique(months)
    data: dict[str, Any] = {"month": (seen + 1).tolist()}
    columns = {"inflow": settings.flows().mean(axis=0)}
    columns |= {name: getattr(profile, name).reshape(len(months), -1).sum(1) for name in EVENTS}
    data |= {key: [float(v[months == m].mean()) for m in seen] for key, v in columns.items()}
    names = [MONTHS[month] for month in seen]
    rows = list(zip(names, *(data[key] for key in columns), strict=True))
    header = ("Month", "Inflow (m³/s)", *(name.capitalize() for name in EVENTS))
    return Exhibit(
        f"An outage is likeliest in {names[np.argmax(data['outages'])]}, and least likely in "
        f"{names[np.argmin(data['outages'])]}.",
        ["The events by month are exact."],
        [Table("Expected events in one period, averaged over the horizon", header, rows)],
        data,
        {"events_by_month": partial(draw_events, data)},
    )
