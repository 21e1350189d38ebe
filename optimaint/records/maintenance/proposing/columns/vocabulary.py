"""What the entries of an event column mean: the words and codes that people use."""

import re
from functools import lru_cache

from optimaint.records.maintenance.events import Event
from optimaint.tables.words import any_word, fold

YES = any_word("y yes t true ja j oui si sim wahr vrai verdadero")
NO = any_word("n no f false nein non nao falsch faux falso")

FAILING = (
    r"fail\w* broken? break_?downs? fault\w* ausf[ae]ll\w* ausgefallen defekt st[oö]e?rung\w* "
    r"pannes? defaill\w* fall[ao]s? falhas? averias? avarias? quebra guast[oi] storing\w* "
    r"awari\w* ariza\w* отказ\w* 故障 失效"
)
"""Words for a failure, which serve in headings as in entries."""

_FAIL = f"(?:{'|'.join(FAILING.split())})"
_WITHOUT = "(?:no|not|non|un|never|zero|without|keine?|sin|sem|sans)"
_PLAN = (
    r"(?:planned|schedul\w*|geplant\w*|planm\w*|programm?(?:ad[ao]|ee?|at[ao])|planifi\w*|"
    r"planejad[ao]|prevue?)"
)
_VISITS = r"^i$ insp\w* reading measure\w* check\w* monitor\w* sample messung controle pruf\w*"
_RENEWING = (
    r"replace\w* renew\w* overhaul\w* rebuil[dt] refurbish\w* swap\w* exchang\w* "
    r"change_?(?:d_)?out \w*tausch\w* remplacement reemplazo su[bs]+titu\w+ troca sostituzione"
)
_PLANNED = (
    rf"{_PLAN} preventi\w* preventati\w* pr[ae]+ventiv\w* predi[ck]?ti\w* proactive vorbeug\w*"
)
_CLOSING = (
    r"retired? withdrawn scrapped sold decommission\w* disposed ^end$ end_of_\w+ run_?out "
    r"(?:right)?censor\w* censur\w* zensiert susp\w* ^[sc]$ ^rc$ ^right$ remov\w* alive running "
    r"working operating in_service surviv\w* active last_seen"
)

VISIT = any_word(_VISITS)
RENEWING = any_word(_RENEWING)
PLANNED = any_word(_PLANNED)
CLOSING = any_word(_CLOSING)
"""Entries that, on an item's last row, may say that its record ends there."""
LEFT = any_word(r"^l(?:eft)?$ ^lc$ left_?cens\w*")
GONE = any_word(r"retired? withdrawn scrapped sold decommission\w* disposed")
REPAIR = any_word(r"repairs?$")
REPAIRED = any_word(r"^repair(?:ed)?$ ^fixed$ repair_(?:complete\w*|end\w*|finish\w*|done)")
"""Entries that stand for a failure, unless the failure has a row of its own before them."""
ROUTINE = any_word(
    r"routine (?:annual|monthly|weekly|quarterly|periodic|regular) oil_change lubricat\w* greas\w* "
    r"^servic(?:e|ing)$ wartung change_?over set_?up shortage no_(?:operator|orders?|material) "
    r"wash\w* waiting starved blocked lunch meeting cambio_de_formato falta_de_\w+ rusten"
)
"""Work and stops that are no failures, whatever else they are."""
NEVER_DONE = any_word(
    r"cancel\w* ^can$ void\w* rejected duplicate deleted storniert annul\w* anulad[ao]"
)
NOT_YET_DONE = any_word(
    r"^open$ ^new$ pending scheduled planned waiting overdue deferred postponed on_hold backlog "
    r"requested approved ^w?appr$ ^wsch$ ^wmatl$ in_progress ^inprg$ not_started abiert[ao] "
    r"abert[ao] andamento pendiente pendente offen"
)
DONE = any_word(
    r"closed? complete\w* ^comp$ done finished resolved ^teco$ ^clsd$ cerrad[ao] fechad[ao] "
    r"encerrad[ao] "
    r"conclu\w* abgeschlossen erledigt termine\w* cloture\w*"
)

_UNPLANNED = (
    rf"(?:un|non|not|no|nao|nicht|im|ausser)_?{_PLAN} emergen\w* unexpected unforeseen urgent "
    "forced"
)
_DAMAGE = r"seized burn\w* leak\w* crack\w* damag\w* worn ruptur\w* burst defect\w*"
_ERRAND = r"insp\w* check\w* test\w* drill lubric\w* clean\w* calibr\w*"


def _words(first: str, *also: str) -> tuple[re.Pattern[str], ...]:
    """Lists of words, of which an entry must have one from each."""
    return tuple(map(any_word, (first, *also)))


_RULES = (  # the first that fits counts, so 'replaced after failure' is a failure
    (
        Event.SEEN,
        _words(
            rf"{_WITHOUT}_?(?:yet_)?(?:{_FAIL}|event|defect\w*|crack\w*) free_(?:of|from)_{_FAIL} "
            rf"(?:fail\w*|fault|defect|crack|trouble)_?(?:free|frei|less) {_FAIL}_not_found ^nff$ "
            r"failure_finding false_alarm ^right$ ^right_cens\w*"
        ),
    ),
    (
        Event.FOUND,
        _words(
            rf"^l(?:eft)?$ ^interval$ ^[li]c$ (?:left|interval)_?cens\w* failed_(?:insp|test)\w* "
            rf"found_(?:{_FAIL}|cracked|dead) (?:insp|test)\w*_failed "
            rf"{_FAIL}_(?:found|(?:at|on|in|during)_insp\w*)"
        ),
    ),
    (Event.SUSPENSION, _words(rf"(?:before|prior_to)_{_FAIL}")),
    (
        Event.UNCLEAR,
        _words(
            r"minimal potential incipient near suspected possible partial fail_?(?:safe|over) "
            r"(?:not|non|nicht|no)_(?:ok|good|running|working|operat\w*|healthy|normal)"
        ),
    ),
    (Event.UNCLEAR, _words(_UNPLANNED, rf"{_ERRAND} upgrad\w* modif\w* improv\w*")),
    (Event.FAILURE, _words(_UNPLANNED)),
    (Event.UNCLEAR, _words(FAILING, rf"{_ERRAND} analys\w* investig\w* finding risk avoid\w*")),
    (Event.UNCLEAR, _words(rf"{FAILING} corre[ck]?ti\w*", rf"{_PLANNED} prevent\w* {_WITHOUT}")),
    (Event.SUSPENSION, _words(_PLANNED, _RENEWING)),
    (Event.SEEN, _words(f"{_PLANNED} pm", _ERRAND)),
    (Event.NEW, _words(r"restored restart\w* (?:back_in|return\w*_to)_service ^up$")),
    (
        Event.FAILURE,
        _words(
            rf"{FAILING} ^e?f$ ^[ce]m$ ^bd$ corre[ck]?t+i\w* korrektiv\w* curati\w* reactive dead "
            r"death died ^event$ ^exact$ (?:un|not_)censored ^trip(?:ped)?$ ^down$ ^cracked$ "
            r"^defective$"
        ),
    ),
    (Event.UNCLEAR, _words(rf"{_RENEWING} remov\w*", _DAMAGE)),
    (
        Event.SUSPENSION,
        _words(
            rf"{_RENEWING} {_PLANNED} ^e?s$ ^r?c$ ^r$ ^p?[po]m$ ^pdm$ ^cbm$ condition_based "
            r"susp\w* (?:right)?censor\w* censur\w* zensiert remov\w* retired? withdrawn scrapped "
            r"sold decommission\w* disposed opportunistic run_?out ^end$ end_of_\w+"
        ),
    ),
    (Event.FAILURE, _words(r"^repair\w* ^reparatur$ ^reparation$ ^reparacion$ ^fixed$")),
    (
        Event.NEW,
        _words(r"^b$ begin\w* ^start$ new install\w* commission\w* einbau mise_en_service"),
    ),
    (Event.UNCLEAR, _words(rf"{_DAMAGE} wear hot rough nois\w* errors? bad wrong stuck")),
    (
        Event.SEEN,
        _words(
            rf"{_VISITS} ok alive running working operat[ie]\w* in_service surviv\w* active "
            r"healthy normal good ^pass(?:ed)?$ ^sound$ ^intact$ lubric\w* clean\w* calibr\w* "
            "last_seen 運轉中 运转中 運行中 运行中"
        ),
    ),
)


@lru_cache(maxsize=4096)
def meaning(entry: str) -> Event:
    """What an entry says happened."""
    words = fold(entry)
    fitting = (event for event, patterns in _RULES if all(p.search(words) for p in patterns))
    return next(fitting, Event.UNCLEAR)
