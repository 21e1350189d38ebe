"""What the figures take for granted."""

from optimaint.base.text import counted, rough
from optimaint.models.fleet.describing.sentences import spoken_time
from optimaint.models.fleet.settings.fleet import FleetSettings


def scope(settings: FleetSettings) -> list[str]:
    """With a register: whether the figures start from it."""
    if not (settings.start and settings.start.parts):
        return []
    if settings.horizon or settings.discount_rate:
        return [f"The figures start from {settings.start.origin}, as of {settings.start.day}."]
    return [
        f"The figures are for {counted(settings.units, 'unit')} in the long run. Today's ages "
        "count in advise and profile, and here only with a horizon."
    ]


def assumptions(settings: FleetSettings) -> list[str]:
    """For figures that are averages over time."""
    registered = settings.start is not None and bool(settings.start.parts)
    start = "from today's ages and states" if registered else "from new"
    if settings.horizon:
        span = (
            f"Figures are averaged over {spoken_time(settings.horizon, settings)}, {start}, "
            "with no value for what is left at the end."
        )
    elif settings.discount_rate:
        span = f"Costs run for ever, {start}. The other figures are those of the long run."
    else:
        span = (
            "Figures are those of the long run, in which it no longer matters how things started."
        )
    found = [span]
    if settings.discount_rate:
        found.append(
            f"Costs are discounted by {rough(100 * settings.discount_rate)}% a year, and given as "
            "the constant rate of equal present value."
        )
    return found + equipment_assumptions(settings)


def equipment_assumptions(settings: FleetSettings) -> list[str]:
    """Those that hold for a plan and a budget too."""
    ageing = "only while their unit runs" if settings.ageing == "running" else "at all times"
    found = [
        f"Figures are for {counted(settings.units, 'unit')} in all. Parts fail independently, and "
        f"sound ones age {ageing}."
    ]
    if weather := settings.weather:
        source = f" Source: {weather.source}" if weather.source else ""
        found.append(
            f"Each year's weather is drawn from {counted(weather.years, 'year')} of hourly values, "
            f"and the end of a window is known when a job starts.{source}"
        )
    return found
