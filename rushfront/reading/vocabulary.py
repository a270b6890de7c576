"""The words that people use for columns, for kinds of job and for totals."""

import re
from functools import lru_cache

from rushfront.clock import UNIT_WORDS
from rushfront.reading.table import fold


def _key(text: str) -> str:
    return fold(text).replace(" ", "")


def _words(text: str) -> frozenset[str]:
    return frozenset(map(_key, text.split(",")))


_THINGS = _words("job, order, work order, task, batch, lot, auftrag, auftrags, 工件, 订单, 工单, 作业, 任务")
_LABELS = ("", "s", "id", "no", "nr", "num", "number", "name", "code", "nummer", "号", "编号", "名称", "名")

#: For each role, its headers from the most to the least telling.
HEADERS = {
    "job": (
        _words("job"),
        frozenset(_key(thing + label) for thing in _THINGS for label in _LABELS),
        _words("name, id, item, part, part no, part number, product, coil, slab, bezeichnung, 名称, 编号"),
        _words("no, nr, number, nummer, 序号"),
    ),
    "duration": (
        _words(
            "duration, durations, job duration, normal duration, processing time, process time, proc time, processing, "
            "normal processing time, processing duration, run time, machine time, cycle time, standard time, job time, "
            "time, p, pj, hours, hrs, minutes, mins, seconds, days, bearbeitungszeit, bearbeitungsdauer, dauer, "
            "laufzeit, prozesszeit, zeit, stunden, minuten, durée, duración, 加工时间, 正常加工时间, 加工时长, "
            "处理时间, 工时, 时长, 时间"
        ),
    ),
    "kind": (
        _words("kind"),
        _words(
            "type, job type, order type, job kind, status, order status, job status, state, category, class, group, "
            "old/new, new/old, planned/new, art, typ, auftragsart, kategorie, 类型, 类别, 状态, 工件类型, "
            "订单类型, 新旧"
        ),
        _words("new, is new, rush, is rush, rush order, urgent, neu, eilauftrag, 加急"),
    ),
}
_PLANNED = _words(
    "planned, plan, old, existing, original, scheduled, current, promised, regular, normal, p, o, geplant, alt, "
    "bestand, bestehend, 旧, 原, 原有, 计划, 已计划, 计划内, 原计划, 已排"
)
_NEW = _words(
    "new, rush, urgent, added, arrived, unplanned, incoming, n, neu, eil, eilig, dringend, ungeplant, "
    "新, 新增, 新到, 加急, 紧急, 急单, 插单, 计划外"
)
_YES, _NO = _words("yes, y, true, 1, x, ja, j, wahr, 是"), _words(", no, n, false, 0, nein, falsch, 否")
_NOUN = re.compile(r"(?<=.)(jobs?|orders?|auftrag|工件|订单)$")
TOTALS = _words(
    "total, totals, sum, grand total, subtotal, total time, total duration, total hours, summe, gesamt, gesamtsumme, "
    "zwischensumme, insgesamt, ergebnis, gesamtergebnis, 合计, 总计, 小计, 总和"
)
_BRACKETS = re.compile(r"[(\[（【][^)\]）】]*[)\]）】]")


@lru_cache(maxsize=4096)
def parse_header(text: str) -> tuple[str, str | None]:
    """Split a header into its bare name and its unit of time, if it has one.

    >>> parse_header("Processing time (h)"), parse_header("duration_min")
    (('processingtime', 'h'), ('duration', 'min'))
    """
    words = fold(_BRACKETS.sub(" ", text[:200])).split()
    stated = [word for bracket in _BRACKETS.findall(text[:200]) for word in fold(bracket).split()]
    while len(words) > 1 and (words[-1] in UNIT_WORDS or words[-1] in ("in", "hh", "mm", "ss")):
        stated.insert(0, words.pop())
    return "".join(words), next((UNIT_WORDS[word] for word in stated + words[-1:] if word in UNIT_WORDS), None)


def header_rank(role: str, text: str) -> int | None:
    """Return how telling a header is for a role, from 0 for the most, or None if it is not one."""
    name = parse_header(text)[0]
    return next((rank for rank, names in enumerate(HEADERS[role]) if name in names), None)


@lru_cache(maxsize=4096)
def parse_kind(text: str, yes_or_no: bool = False) -> str | None:
    """Return "planned", "new" or None. In a column headed "Rush?" the words are yes and no."""
    word = _key(text)
    if yes_or_no:
        return "new" if word in _YES else "planned" if word in _NO else None
    word = _NOUN.sub("", word)
    return "new" if word in _NEW else "planned" if word in _PLANNED else None


def is_total(text: str) -> bool:
    return len(text) < 30 and not any(map(str.isdigit, text)) and _key(text) in TOTALS
