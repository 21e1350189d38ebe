"""What a gauge file measures: which station, which quantity, which column and in which unit."""

import math
import re

from optimaint.records.river.units import flow_factor, flow_units
from optimaint.tables.numbers import is_missing, whole
from optimaint.tables.table import Column, DataTable, same
from optimaint.tables.words import any_word, fold, option, quote, some

FLOW = any_word(
    r"\w*discharges?\w* (?:in|stream|river|mean|daily)?flows?\d* runoff q q(?:obs|mean|m|mj|mm|d) "
    r"qmn?[jm] mq debits? \w*(?:abfluss|durchfluss|zufluss)\w* caudal\w* vazao\d* portata afvoer "
    r"debiet vattenforing vannforing vandforing virtaama rennsli przeplyw prutok prietok pretok "
    r"apports? расход\w* \w*流量 00060"
)
_NOT_FLOW = any_word(
    r"\w*levels?\d* stage height depth elevation h temp\w* precip\w* prcp rain\w* sediment\w* "
    r"conduct\w* velocity storage evap\w* pet hauteur hixn?[jm] niveau nivel nivell livello "
    r"cota\d* wasserstand vattenstand vannstand vedenkorkeus 00065 00010 00095 00045 8015\d"
)
_NOT_A_RATE = re.compile(
    r"(?:[(\[]|\ben |\bin |_)\s*(?:[cm]?m|ft|feet|°c|mm[/_ ]?\w+|[hm]m3|m3|mcm|[mg]l|t?af|"
    r"ac(?:re)?[- _]?f(?:ee)?t|[^()]*km\^?-?2)\s*(?:[)\]]|$)",
    re.IGNORECASE,
)
FLAG = any_word(
    r"cd code\w* flags? qual\w* q[cf] sym\w* status statut\w* grade approv\w* kvalitet\w* "
    r"method\w* continuite count interpolation completeness remarks? comments? ids? no nr number "
    r"index yr lat(?:itude)? lon(?:gitude)? area type param\w* hours? hh minutes? time"
)
_VALUE = any_word(
    "values? val valeur valor valore wert messwert mittelwert verdi varde arvo waarde result\\w* "
    "mean average moyenne obs observed original calculated"
)
_CORRECTED = any_word("corrected adjusted revised validated korrigiert corrige corregido")
_MEAN = any_word("mean average avg moyen\\w* mittel\\w* medi[ao] mq qmn?[jm] 00003 3")
_EXTREME = any_word(r"max\w* min\w* peak 0000[12] qixn?[jm] qinn?[jm]")
_STATION = any_word(
    r"station\w* stn site\w* gau?ge\w* location river id messstelle\w* pegel\w* estacion "
    r"estacao\w* stazione stasjon\w* basin catchment"
)
_QUANTITY = any_word(
    r"param(?:eter|etre)?(?:_?(?:cd|code|name|id))? variable(?:_(?:code|name))? "
    r"quantity measure grandeur.* element"
)
_STATISTIC = any_word(r"stat(?:istic)?(?:_(?:cd|code|id))?")
_UNIT = any_word(
    r"units?(?:_code)? unit_of_measure(?:ment)? uom unite einheit enhet unidad yksikko"
)


def choose_station(table: DataTable, station: str | None, times: list[Column]) -> None:
    """Keep the rows of one station."""
    others = [column for column in table.columns if column not in times]
    labels = [column for column in others if _may_name_stations(table, column)]
    if station is not None:
        _select_station(table, station, labels, others)
    else:
        for column in labels:
            _refuse_several_stations(table, column, times[0])


def _may_name_stations(table: DataTable, column: Column) -> bool:
    if table.headed and not _STATION.search(column.key):
        return False
    if FLOW.search(column.key) or _NOT_FLOW.search(column.key) or flow_units(column.name):
        return False
    return "series" not in column.key and all(map(_is_label, column.sample()))


def _select_station(
    table: DataTable, station: str, labels: list[Column], others: list[Column]
) -> None:
    """Look for it under the `labels`, in other columns of text, and then in the notes."""
    for column in labels + [column for column in others if not column.is_numeric()]:
        for cell in column.distinct():
            if same(cell, station) or same(cell.partition("-")[2], station):  # USGS-01646500
                table.select(column, cell)
                return
    if not labels and any(fold(station) in fold(note) for note in table.notes):
        return
    known = f"It has {some(labels[0].distinct())}." if labels else ""
    hint = known or f"If each station has a column, choose it with {option('column')}."
    raise table.fail(f"there is no station '{station}'. {hint}")


def _refuse_several_stations(table: DataTable, column: Column, times: Column) -> None:
    # A footer may stand under the stations' names, but it has no date.
    dated = zip(column.cells, times.cells, strict=True)
    cells = dict.fromkeys(cell for cell, time in dated if not is_missing(time))
    entries = {whole(cell) or fold(cell): cell for cell in cells if not is_missing(cell)}
    named = table.headed or all(re.search(r"\d{6}", cell) for cell in entries.values())
    if named and 1 < len(entries) <= len(table.lines) / 2:
        raise table.fail(
            f"{quote(column.name)} holds {len(entries)} stations: {some(entries.values())}. "
            f"Choose one with {option('station')}."
        )


def _is_label(cell: str) -> bool:
    return not re.fullmatch(r"-?\d*[.,]\d*[1-9]\d*", cell)


def choose_quantity(table: DataTable) -> None:
    """Where rows hold different quantities or statistics, keep those of mean discharge."""
    for column in table.columns:
        if _QUANTITY.fullmatch(column.key):
            _select_entry(table, column, _discharge_entries(table, column))
        elif _STATISTIC.fullmatch(column.key):
            _select_entry(table, column, [e for e in column.distinct() if _MEAN.search(fold(e))])


def _discharge_entries(table: DataTable, column: Column) -> list[str]:
    entries = column.distinct()
    meanings = {entry: _meaning(entry, column, table) for entry in entries}
    wanted = [e for e, m in meanings.items() if FLOW.search(m) and not _NOT_FLOW.search(m)]
    if len(entries) == 1 and _NOT_FLOW.search(meanings[entries[0]]):
        raise table.fail(f"{quote(column.name)} is {some(entries)}, which is not discharge.")
    return [entry for entry in wanted if not _EXTREME.search(meanings[entry])] or wanted


def _select_entry(table: DataTable, column: Column, wanted: list[str]) -> None:
    """If the column has different entries, keep the rows of the one that is `wanted`."""
    entries = column.distinct()
    if len({whole(entry) or fold(entry) for entry in entries}) < 2:
        return
    if len({fold(entry) for entry in wanted}) != 1:
        raise table.fail(
            f"{quote(column.name)} holds several quantities: {some(entries)}. Choose one "
            f"with {option('where')}, as in '{column.name}={(wanted or entries)[0]}'."
        )
    table.select(column, wanted[0])


def _meaning(entry: str, column: Column, table: DataTable) -> str:
    """Words for a code: from the file's legend, else by the Canadian and American lists."""
    code = whole(entry)
    if code is None:
        return fold(entry)
    legend = re.compile(rf"([^=]*)\({re.escape(column.name)} ?= ?{code}\)", re.IGNORECASE)
    for note in table.notes:
        if match := legend.search(note[:500]):
            return fold(match[1])
    return {1: "flow", 2: "level"}.get(code, "") if column.key == "param" else f"{code:05d}"


def choose_columns(table: DataTable, wanted: str | None, times: list[Column]) -> list[Column]:
    """The column of discharge, and after it any column that corrects it."""
    if wanted is not None:
        column = table.column(wanted)
        if column in times or not column.is_numeric():
            raise table.fail(f"{quote(column.name)} does not hold values of discharge.")
        return [column]
    numeric = _numeric_columns(table, times)
    flows = _possible_flows(numeric)
    if [column.key for column in flows] == ["original", "calculated"]:  # GRDC
        return flows
    flows = _likeliest_flows(table, _without_quality(flows))
    if len(flows) == 1:
        return flows
    if pair := _raw_and_corrected(flows):
        return pair
    if not numeric:
        raise table.fail(f"no column holds discharge. The columns are {table.names()}.")
    choices = some((column.name for column in flows or numeric), 12)
    problem = "several columns may be" if flows else "no column seems to be"
    raise table.fail(f"{problem} the discharge: {choices}. Choose one with {option('column')}.")


def _numeric_columns(table: DataTable, times: list[Column]) -> list[Column]:
    """Without a header, the number of the station is known by never changing, and left out."""
    numeric = [column for column in table.columns if column not in times and column.is_numeric()]
    if table.headed:
        return numeric
    varied = [c for c in numeric if len(c.distinct()) > 1 or not re.search(r"\d{5}", c.cells[0])]
    return varied or numeric


def _possible_flows(numeric: list[Column]) -> list[Column]:
    """Those not named as a flag, a station or another quantity. A unit of flow overrules a name."""
    values = [
        column
        for column in numeric
        if flow_units(column.name)
        or not (FLAG.search(column.key) or _STATION.fullmatch(column.key))
    ]
    flows = [column for column in values if not _NOT_FLOW.search(column.key)]
    return flows + [column for column in values if column not in flows and flow_units(column.name)]


def _without_quality(flows: list[Column]) -> list[Column]:
    """Beside a value, a Q of whole numbers is its quality."""
    if not any(_VALUE.fullmatch(column.key) for column in flows):
        return flows
    return [c for c in flows if c.key != "q" or not all(map(str.isdigit, c.sample()))]


def _likeliest_flows(table: DataTable, flows: list[Column]) -> list[Column]:
    """Narrow the choice by one sign after another, but never to nothing."""
    named = [c for c in flows if FLOW.search(c.key) or flow_units(f"{c.name} {table.unit(c)}")]
    flows = named or [column for column in flows if _VALUE.search(column.key)] or flows
    flows = [column for column in flows if not _NOT_A_RATE.search(column.name)] or flows
    return [column for column in flows if not _EXTREME.search(column.key)] or flows


def _raw_and_corrected(flows: list[Column]) -> list[Column]:
    """The two columns in this order, if the name of one says that it corrects the other."""
    if len(flows) != 2 or sum(bool(_CORRECTED.search(column.key)) for column in flows) != 1:
        return []
    raw, corrected = sorted(flows, key=lambda column: bool(_CORRECTED.search(column.key)))
    shared = {*corrected.key.split(), "raw", "original", "brut"}
    return [raw, corrected] if shared.issuperset(raw.key.split()) else []


def choose_unit(table: DataTable, given: str | None, columns: list[Column]) -> tuple[str, float]:
    """The unit and its factor to m³/s. The statement nearest to the numbers counts."""
    names = " | ".join(column.name for column in columns)
    stated = _stated_units(table, names, _units_in_cells(table, columns), given)
    if given is not None:
        factor = flow_factor(given)
        if stated and not any(math.isclose(factor, flow_factor(unit)) for unit in stated):
            raise table.fail(
                f"the file gives its unit as {' or '.join(sorted(stated))}, but {option('unit')} "
                f"says {given}. Leave the option out, or correct the file."
            )
        return given, factor
    if len(stated) == 1:
        return min(stated), flow_factor(min(stated))
    problem = f"names the units {some(sorted(stated))}" if stated else "does not state its unit"
    hint = " Hub'Eau publishes discharge in l/s." if "resultat obs" in fold(names) else ""
    raise table.fail(
        f"the file {problem}. Give the unit of discharge with {option('unit')}, "
        f"such as m3/s, cfs, l/s or ML/d.{hint}"
    )


def _units_in_cells(table: DataTable, columns: list[Column]) -> list[str]:
    """What is typed beside the numbers, and what a column of units lists."""
    beside = [table.unit(column) for column in columns]
    listed = _entries_under(table, _UNIT)
    return beside + [entry for entry in listed if not entry.isdigit()]  # or the unit is a machine


def _entries_under(table: DataTable, name: re.Pattern[str]) -> list[str]:
    return [entry for c in table.columns if name.fullmatch(c.key) for entry in c.distinct()]


def _stated_units(table: DataTable, names: str, cells: list[str], given: str | None) -> set[str]:
    """The unit in the columns' `names` or `cells`, or else those in the text around them."""
    stated = flow_units(" | ".join([names, *cells]))
    if len(stated) > 1:
        raise table.fail(f"the discharge is in several units: {some(sorted(stated))}.")
    if stated:
        return stated
    notes = _notes(table)
    labelled = [note for note in notes if _UNIT.search(fold(note[:60]))]
    around = flow_units(" | ".join(labelled)) or flow_units(" | ".join(notes))
    other = _other_unit(names, cells, labelled)
    if other and (other.string == names or not around):
        _check_volume(table, other[0].strip("()[]_ "), {given} if given else around)
    if "00060" in fold(names).split() or _entries_under(table, _QUANTITY) == ["00060"]:
        return {"ft³/s"}  # that is part of the definition of this USGS code
    about = fold(" ".join(table.notes))
    if not around and _NOT_FLOW.search(about) and not FLOW.search(f"{about} {fold(names)}"):
        table.account.doubt("The text around the table speaks of other things than discharge.")
    return around


def _notes(table: DataTable) -> list[str]:
    """The text around the table, and text that is the same in every row."""
    notes = [re.sub(r"\bCUNIT", "unit ", note) for note in table.notes]  # the ZRXP format
    constant = [c for c in table.columns if len(c.distinct()) == 1 and not c.is_numeric()]
    return notes + [column.cells[0] for column in constant]


def _other_unit(names: str, cells: list[str], labelled: list[str]) -> re.Match[str] | None:
    """The nearest mention of a unit that is no rate of discharge."""
    said = [names, *(f"({unit})" for unit in cells)]
    said += [f"({re.split('[|:=]', note.rstrip('| '))[-1]})" for note in labelled]
    return next(filter(None, map(_NOT_A_RATE.search, said)), None)


def _check_volume(table: DataTable, amount: str, rates: set[str]) -> None:
    """Values in `amount` are discharge only if it is a volume and one of `rates` gives its time."""
    amount = re.sub(r"^(?:en|in) ", "", amount)
    daily = flow_units(f"{amount}/d")
    if not daily:
        raise table.fail(
            f"the values are in {quote(amount)}, which is a level or a depth. "
            "A rate of discharge is needed, such as m³/s."
        )
    if not any(math.isclose(flow_factor(rate), flow_factor(min(daily))) for rate in rates):
        raise table.fail(
            f"the values are in {quote(amount)}, which is a volume. If each is the total of a day "
            f"or of a month, set {option('unit')} to {amount}/d or {amount}/month."
        )
