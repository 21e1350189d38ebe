"""What the headings of a maintenance record suggest. The rules weigh that against the contents."""

import re

from optimaint.records.maintenance.loading.cells import holds_epochs
from optimaint.records.maintenance.proposing.columns.vocabulary import FAILING
from optimaint.records.roles import called, keys, mentions
from optimaint.tables.numbers import readings, whole
from optimaint.tables.table import DATE, Column
from optimaint.tables.words import any_word


def either(words: str) -> str:
    """A group that matches any one of `words`, for use inside a longer pattern."""
    return f"(?:{'|'.join(words.split())})"


# Items

_ASSETS = either(
    r"unit asset item machine equipment equip eq eqpt serial specimen sample pump turbine wtg "
    r"engine generator transformer bearing motor vehicle truck blade system subject device "
    r"structure fan compressor valve conveyor crane bus car aircraft tail locomotive train ship "
    r"vessel boiler chiller robot excavator loader elevator inverter well wheel tool "
    r"gearbox drive disk server patient functional_loc(?:ation)? ubicacion_tecnica "
    r"technischer_platz func_loc floc tag s_?n vin "
    r"einheit anlage probe maschine aggregat pumpe fahrzeug unite equipement eprouvette pompe "
    r"unidad equipo probeta maquina activo bomba equipamento ativo macchina impianto mesin"
)
_NUMBERED = either("id no nr num number code tag ref index codigo cod nummer")
_NAMED = either(r"name desc\w* nome nombre")
ASSET = any_word(
    rf"(?:work_order_)?{_ASSETS}(?:_?(?:{_NUMBERED}|{_NAMED}))? "
    rf"(?:{_NUMBERED}|{_NAMED})_(?:d[aeo]l?_)?{_ASSETS}"
)
NAME = any_word(rf"\w*{_NAMED}")
SERIAL = any_word(r"serial\w* s_?n")
UNIQUE = any_word(r"asset\w* equip\w* serial\w* tag s_?n vin floc functional")
PLACE = any_word(rf"(?:site|plant|(?:wind_?)?farm|park|line|station)(?:_?(?:{_NUMBERED}|name))?")
POSITION = any_word(rf"(?:position|socket|slot|replication|run|history)(?:_?{_NUMBERED})?")
COMPONENT = any_word(
    r"(?:(?:failed|replaced|affected|faulty)_)?(?:components?|comp|part|sub_?system|"
    r"(?:sub_?)?assembly)(?:_(?:name|type|group|replaced|failed|affected|category))? composant "
    r"komponente bauteil baugruppe componente subsistema peca pieza"
)
SORT = any_word(rf"{_ASSETS}_(?:type|class|category|family|kind)")
MOVING = any_word("vehicle truck bus car aircraft tail locomotive train ship vessel vin fahrzeug")
FIXED_PLACE = any_word(r"site plant (?:wind_?)?farm park")
SUBPLACE = any_word(
    rf"(?:cell|bay|axle|wheel|cylinder|lane|stand|head|spindle|channel|string|module|stage|side|"
    rf"nozzle|door|zone)(?:_?{_NUMBERED})?"
)
CALENDAR = any_word(r"month week\w* day quarter season shift hour")
KIND = any_word(r"\w*type kind incident tipo clase classe \w*art categor\w* natur\w* group")
CLASS = any_word(r"tipo clase classe \w*art typ soort type kind class")
NUMBER = re.compile(r"(?:id|no|nr|num|number)$")
TRAIT = any_word(
    r"material group brand make\w* manufacturer model design grade alloy treatment environment "
    r"region area section product customer weather season colou?r name"
)
ORDER = any_word(r"(?:work_?)?orders? wo ticket request notification \w*auftrag\w* orde[nm] ot os")
PAPERWORK = any_word(
    r"inspect\w* tech\w* operator event\w* order\w* sensor wo\w{0,3} work\w* job ticket request "
    r"notification incident log record entry report\w* maint\w* repair\w* outage downtime "
    rf"employee crew vendor supplier user mechanic engineer shift invoice cost {FAILING}"
)
REMARKS = any_word(
    r"remarks? notes? comments? desc\w* text details? summary title symptom\w* problem issue "
    r"action\w* activity task work_done observa\w* bemerkung\w* beschreibung commentaire"
)
CAUSE = any_word(r"causes? modes? reasons? mechanism causa motivo ursache grund modo")
LENGTH = any_word("duration dauer duree duracion duracao durata elapsed")
ABOUT_THE_JOB = any_word(
    r"parts spares materials? priority severity criticality status state type category class "
    r"currency by assigned team department dept contractor resolution weekday month prioridad\w*"
)
FAILURE = any_word(FAILING)
OUTAGE = any_word(r"outages? down\w* stoppages? stillstand\w* parada arret trip\w* repair\w* work")
INSPECTION = any_word(r"inspect\w* examin\w* found checked prufung")

# Times

AGE = any_word(r"(?:working|operating|service)?age alter edad idade since_\w+ [tc]s[nior]")
_SPAN = (
    r"hours? hrs? h days? d weeks? months? years? yrs? y k?cycles? km miles mileage periods? "
    r"fh distance steps? \w*stunden tage jahre heures jours annees horas dias anos "
    r"minutes mins minuten minutos seconds secs sekunden secondes segundos kilomet(?:er|re)s"
)
SPAN = any_word(_SPAN)
TIME = any_word(
    r"(?:time|t|duration|life_?(?:time|span)?|survival|tt[fe]|tbf|stop|t_?stop|exit|end|zeit|temps|tiempo|"
    rf"tempo|duree|dauer|lebensdauer|futime)(?:_(?:in_)?(?:{either(_SPAN)}|min|sec|s))?"
)
TIMELIKE = any_word(r"\w*times? duration life\w* stop exit tt[fe] tbf \w*zeit temps tiempo duree")
METER = any_word(
    r"odo\w* (?:hour_?)?meter counter cum cumul\w* accumul\w* running_total smr smu horimetro "
    r"horometro \w*zahler\w* kilometerstand compteur since_new"
)
TOTAL = any_word(r"cum cumul\w* accumul\w* running_total")
WHOLE_LIFE = any_word(
    r"life\w* between tbf tt[fe] to_fail\w* since_(?:last|prev\w*|repair|overhaul) inter_?arrival "
    r"gaps? lebensdauer entre"
)
RUNNING = any_word(
    r"operat\w* run\w* engine service flight uptime usage k?cycles? km miles mileage distance "
    r"betrieb\w* laufzeit fonctionnement operac\w*"
)
WORK_TIME = any_word(
    r"down\w* outage\w* stoppage m?ttr (?:repair|fix|restor\w*|resolution|maintenance|response|"
    r"wait\w*|lead|travel|work|job|wrench|stop|breakdown)_?(?:times?|duration|hours?|hrs?|h|days?|"
    r"min\w*) to_(?:repair|fix|restore|resolve|complete|close) of_repair labou?r\w* man_?h\w* "
    r"(?:actual|estimated|est|planned|lost)_(?:total_)?(?:hours|hrs|duration) (?:hours|time)_"
    r"(?:worked|spent|lost|taken) reparatur\w* ausfall(?:zeit|dauer) stillstand\w* reparation "
    r"reparacion reparo parada paro arret"
)
ENTRY = any_word(
    r"entry entered t_?start start\w* begin\w* from trunc\w* left_?trunc\w* t0 time_?0 inicio "
    r"debut von desde inizio anfang"
)
FINISH = any_word(
    r"end\w* finish\w* to until stop\w* exit up restor\w* restart\w* return\w* back resum\w* "
    r"recover\w* online repaired fixed repair_(?:date|complet\w*|done) "
    r"fin fim bis hasta fine termino"
)
ACTUAL = any_word("actual real ist")
STOPPED = any_word(r"down off offline out trip\w* stopped shutdown")
CLOSED = any_word(r"clos\w* complet\w* resol\w* done cierre conclu\w*")
REPORTED = any_word(
    r"report\w* creat\w* open\w* raised request\w* occur\w* logged apertura abertura"
)
INTENDED = any_word(
    r"due plan\w* sched\w* target next warranty updat\w* modif\w* chang\w* export\w* expir\w* "
    r"basic estimat\w* prev\w* last_(?:maint|serv|repair|pm|overhaul|fail)\w* purchas\w* acqui\w*"
)
ORIGIN = any_word(
    r"instal\w* commission\w* in_service built manufactur\w* birth einbau\w* fitted mounted laid "
    r"baujahr"
)
LAST_SEEN = any_word(
    r"end\w* remov\w* last stop exit event retire\w* to replace\w* censor\w* pulled dismounted"
)
_OF_A_BOUND = either(rf"{_SPAN} time age date at bound limit end\w* cens\w* interval")
LAST_SOUND = any_word(
    rf"(?:{_OF_A_BOUND}_)*(?:last_?(?:inspect\w*|good|ok|sound|pass\w*|seen_(?:ok|good|working))|"
    r"prev\w*_inspect\w*|lower|left|interval_(?:start|from|begin\w*)|start_(?:of_)?interval)"
    rf"(?:_{_OF_A_BOUND})*"
)
EXACT = any_word("exact uncensored")
FIRST_FAILED = any_word(r"upper right interval_(?:end|to) end_(?:of_)?interval found first_fail\w*")

# Numbers that measure nothing about the item

_OF = r"(?:(?:n|no|nr|num|number|count|qty|total)_?(?:of_)?)"
COUNT = any_word(
    rf"counts? qty quantity number_in_(?:state|group) anzahl cantidad quantidade {_OF}?"
    r"(?:units|items|pieces|pcs|parts|specimens|cases|observations)"
)
MAYBE_COUNT = any_word(r"n freq frequency number num")
FAILED_COUNT = any_word(
    rf"{_OF}?(?:units_|items_|found_|cum\w*_)?(?:fail(?:ed|ures?|s)?|cracked|defectives?|dead|deaths|"
    r"broken|leaking|ausfalle)(?:_(?:count|units|items|found))?"
)
EXAMINED = any_word(
    rf"{_OF}?(?:units_|items_)?(?:inspected|examined|tested|checked|sampled)(?:_(?:count|units))? "
    r"sample_size"
)
HIDDEN = any_word("found cracked defectives? leaking")
SIDE = any_word("side position location wheel wing hand direction")
AT_RISK = any_word(rf"{_OF}?(?:units_)?(?:at_)?risk {_OF}?entering")
PASSED = any_word(
    rf"{_OF}?(?:ok|good|sound|passed|intact|uncracked|unfailed|not_(?:failed|cracked))"
)
WITHDRAWN = any_word(rf"{_OF}?(?:suspen\w*|censored|removed|withdraw\w*)(?:_count)?")
SURVIVED = any_word(rf"{_OF}?(?:surviv\w*|running|working)")
COST = any_word(
    r"\w*costs? \w*kosten price amount spend expense\w* couts? costos? custos? coste \w*kostnad\w* "
    r"koszty? \w*koltseg naklady"
)
LABEL = any_word(
    r"code batch lot crew shift bay zone priority severity rank order wo ticket row site plant "
    r"group line location position zip year month week"
)
MEASURE = any_word(
    r"load\w* stress temp\w* volt\w* speed rpm pressure current power force torque vibration "
    r"humidity size level \w*grade"
)
CONDITION = any_word(r"condition\w* ci indicator health wear vibration temp\w* reading")
LEFT_TO_RUN = any_word(r"rul remaining")

_DAY_NAMED = any_word(r"instal\w* commission\w* removed opened closed created reported \w+ed_on")
_PART_OF_A_START = (
    ENTRY,
    SPAN,
    TIMELIKE,
    AGE,
    any_word(r"at of in left obs\w* monitor\w* study outage down\w* interval"),
)
NO_YEAR = "9999"
_TAG = re.compile(r"[IVX]+-?\d+", re.IGNORECASE)
_UNIT = re.compile(r"[(\[](?!(?:n|no\.?|pcs|units|items|-|#)[)\]]).+[)\]]", re.IGNORECASE)


def is_date(column: Column) -> bool:
    """Dates, or the numbers that a spreadsheet stores for them under a name such as 'date'."""
    if column.is_dated():  # 'X12' would pass for October 2012, but it is a tag
        return not all(map(_TAG.fullmatch, column.sample()))
    named = mentions(column, DATE) or (mentions(column, _DAY_NAMED) and not mentions(column, SPAN))
    return named and (
        holds_epochs(column) or (column.is_numeric() and all(map(_is_day_number, column.sample())))
    )


def _is_day_number(cell: str) -> bool:
    return re.fullmatch(r"[1-5]\d{4}(?:[.,]\d+)?", cell) is not None


def may_be_days(column: Column) -> bool:
    """Whether it gives no unit, and all its numbers could be a spreadsheet's dates since 1990."""
    if _UNIT.search(column.name) or any(mentions(column, p) for p in (SPAN, AGE, METER, MEASURE)):
        return False
    values = [min(readings(cell).values(), default=0) for cell in column.sample()]
    return bool(values) and all(32_874 <= value < 51_000 for value in values)


def holds_years(column: Column) -> bool:
    years = [whole(cell) or 0 for cell in column.sample() if cell != NO_YEAR]
    return bool(years) and all(1850 <= year <= 2150 for year in years)


def holds_counts(column: Column) -> bool:
    """Whether every cell is a whole number, under a heading that gives no unit of measure."""
    cells = column.sample()
    plain = bool(cells) and not _UNIT.search(column.name)
    return plain and all(whole(cell) is not None for cell in cells)


def numbers_the_rows(column: Column) -> bool:
    size = len(column.cells)
    if size < 5 or len(column.distinct()) < size or "1" not in (column.cells[0], column.cells[-1]):
        return False
    return set(column.cells) == {str(number + 1) for number in range(size)}


def is_start(column: Column) -> bool:
    """Whether a name with 'start' in it is a time, unlike 'start temperature'."""
    if not mentions(column, ENTRY) or column.key == "starts":
        return False
    words = keys(column)[1].split()
    timely = all(any(pattern.fullmatch(word) for pattern in _PART_OF_A_START) for word in words)
    return called(column, ENTRY) or timely


def is_work_time(column: Column) -> bool:
    """Whether it is the length of a job or a stop, as against the start or the end of one."""
    if mentions(column, WHOLE_LIFE) or mentions(column, METER):
        return False
    moment = any(mentions(column, p) for p in (ENTRY, any_word("end finish")))
    return mentions(column, WORK_TIME) and not moment
