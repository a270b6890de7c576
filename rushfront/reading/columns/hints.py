"""Words that suggest what a column holds. Unlike those of `vocabulary`, they decide nothing about how a file is read.

They only lead to a warning or to a line in a draft, so they can be looser, and cover more languages.
"""

import re
import unicodedata
from functools import lru_cache

from rushfront.reading.columns.vocabulary import field_of, header_rank, parse_header
from rushfront.reading.table.cells import fold


def _any_of(text: str) -> re.Pattern[str]:
    """Compile patterns, parted by commas, to search folded text."""
    plain = "".join(mark for mark in unicodedata.normalize("NFKD", text) if not unicodedata.combining(mark))
    return re.compile("|".join(part.strip() for part in plain.split(",")))


_DATED = ("due", "deadline", "release", "start", "finish")
_ACTUAL = _any_of(
    r"actual, \bact\b, \bist\b, ^ist(start|ende|zeit|dauer|beginn|menge), \breal(e|i[sz]\w+)?\b, \breel, effettiv, "
    r"efetiv, werkelijk, rzeczywist, skutecn, faktisk, gerceklesen, факт, 实际, 実績, 실적"
)
_OTHER_STEP = _any_of(
    r"\bprev(ious)?\b, predecess, successor, \bnext\b, anterior, precedent, suivant, siguiente, seguinte, vorganger, "
    r"vorherig, nachfolg, vorige, poprzedni, предыдущ, 前工序, 上道, 前工程"
)
_ELIGIBLE = _any_of(
    r"eligib, elegi[bv], alternat, allowed, capable, compatib, possible, posible, qualified, permitted, \bcan run, "
    r"moglich, zulassig, ausweich, ammess, допустим, 可用设备, 可选, 代替"
)
_PROGRESS = _any_of(
    r"progress, progres[oi]?\b, (percent\w*|pct|perc|share) (of )?(work )?(compl|done|finish), "
    r"(compl\w+|done) (percent|pct|rate), fortschritt, fertigstellungsgrad, avance, avanzamento, andamento, "
    r"voortgang, postep, zaawansow, napredak, ilerleme, прогресс, готовност, 进度, 完成率, 進捗, 진행률, 진척"
)
#: These mean progress beside a percent sign.
_DONE = _any_of(
    r"compl, done, finish, fertig, erledigt, conclu, realis, realiz, termin, gereed, klar, hotov, выполн, 完成"
)
_SETUP_FAMILY = _any_of(
    r"^family$, (set ?up|change ?over) (group|family|class|code|key|type), rue?st(gruppe|famil|klasse|schlussel)"
)
_LENGTH = _any_of(
    r"\bdura[tcz], duree, dauer, duur, \btime\b, \bhours?\b, \bhrs\b, zeit\b, stunden, \btemp[os]\b, tiempo, "
    r"\bhoras\b, heures, \bore\b, tijd\b, \buren\b, \bczas, trwani, \bdoba\b, trvani, \bcas\b, trajanje, "
    r"vrijeme, vreme, tid\b, varaktighet, varighet, kesto, \bsure(si)?\b, idotartam, effort, workload, aufwand, "
    r"\bbearz, длительн, продолжит, трудоемк, время, тривал, διαρκεια, 工时, 时长, 时间, 時間, 工数, 시간, durasi"
)
#: With these, a length of time is not the job's own work.
_WAITING = _any_of(
    r"\blead\b, wait, queue, transport, \bmove\b, slack, delay, \bdown ?time, idle, durchlauf, warte, liege, puffer, "
    r"espera, attente, attesa"
)
#: With these, a header about machines names a property of theirs.
_MEASURES = _any_of(
    r"\brate\b, ritmo, speed, cost, capac, kapaz, \bload\b, effici, geschw, kosten, satz\b, leistung, velocid, "
    r"vitesse, cadenc, custo, \bcout\b, \bcount\b, operator, 速度"
)
#: With these, a header about a date is about something else, as in "Delivered quantity".
_AMOUNTS = _any_of(r"qty, quantit, menge, [ct]antidad, amount, pieces, 数量")
_LABELS = _any_of(r"ad+res, method, \bterms\b, \bnote\b, status, \bmode\b, lieferant")
#: The first that fits counts. They are tried after those of `field_of`.
_MORE = {
    "due": r"lever(datum|ing|ans), \btermin (dostaw|realiz|dod|wykon), dodani, \brok\b isporuke, isporuk, teslim, "
    r"toimitus, hatarido, \bdelai\b, \bdeliv, \breq\w* date, \bcrd\b, wunschtermin, kundentermin, срок, отгрузк, "
    r"納期, 납기",
    "release": r"vrijgave, beschikbaar, dostepn, поступлен",
    "setup": r"omstel, przezbroj, serizeni, stalltid, hazirlik, наладк, 段取, 준비",
    "start": r"aanvang, rozpocz, poczatek, zacatek, zahajeni, pocetak, baslang, baslama, kezd, aloitus, comienzo, "
    r"\bmulai, начал, початок, εναρξ, 開始, 着手, 시작",
    "finish": r"\beind, zakoncz, koniec, konec, ukonceni, \bkraj\b, zavrsetak, bitis, \bslut, befejez, lopetus, "
    r"selesai, оконча, конец, заверш, ληξη, 終了, 종료",
    "quantity": r"aantal, \bantal\b, ilosc, mnozstvi, kolicina, miktar, \badet\b, mennyiseg, количеств, \bкол во, 수량",
    "weight": r"oncelik, urgenc, приоритет, 優先, 우선",
    "status": r"\bstan\b, \bstav\b, \bdurum, allapot, статус, состояние, 状態, 상태",
    "machine": r"\boven, \bkiln, \bpress\b, \bcell\b, \bwork ?ctr, \bwc\b, \barb ?pl, \bofen, presse\b, \bforno, "
    r"\bhorno, \bfour\b, centro d[eio] (trabalho|trabajo|lavoro), \bposto\b, puesto, centre de (charge|travail), "
    r"risorsa, impianto, werkplek, maszyn, stanowisk, gniazdo, \bstroj, pracovist, masin, maskin, makin[ae], tezgah, "
    r"is merkezi, \bgep\b, \bkone\b, \bmesin, станок, оборудован, рабочии центр, линия, верстат, μηχαν, 設備, 機械, "
    r"号機, ライン, 生产线, 설비, 라인",
    "job": r"zlecen, zakazk, \bnalog, opdracht, is emri, siparis, \baufnr, ordernummer, ordernr, ^of$, \bn\w? of$, "
    r"^(mo|op|ot|odp|odl)( n\w*)?$, заказ\b, наряд, замовлення, 製番, 指図, 오더, 작업지시",
    "family": r"famil, colou?r, farb, couleur, teinte, \bcor\b, kleur, kolor, barva, \bboja\b, \brenk, \bfarg, "
    r"\btool, werkzeug, outil, \bmou?lde?\b, \bmoule, stampo, \bdie\b, recipe, rezept, recette, receta, alloy, "
    r"legierung, \bgrade\b, flavou?r, allergen, material, werkstoff, matiere, substrate, цвет, 颜色, 色, 模具, "
    r"\bral\b, 金型, 材质, 색상",
    "other": r"customer, client, kunde, klant, klient, product, produ[ck]t, arti[ck], \bitem\b, \bpart\b, \bsku\b, "
    r"descri, bezeichn, comment, remark, \bnotes?\b, \btext\b, \bplant\b, \bwerk\b, planner, operat, vorgang, "
    r"supplier, region, \bweek\b, \byear\b, \bmonth\b, \bshift\b, schicht, \bunit\b, \buom\b, currency, price, "
    r"preis, \bcost, revision, version, creat, modif, updat, chang, erstell, angelegt, order(ed)? (date|on), "
    r"auftragsdatum, bestell, entered, component, project, клиент, 客户, 产品",
}
_MORE_PATTERNS = {role: _any_of(words) for role, words in _MORE.items()}
_LINE = _any_of(r"\bline\b, \blinea\b, \blinha\b, \bligne\b, \blini[ja]a?\b, \blinka\b, \blijn\b, \blinje\b")
#: With these, a line is one of an order, or of a catalogue.
_OF_A_DOCUMENT = _any_of(
    r"order, \bitem, \bno\b, \bnum, \bnr\b, product\b, produ[ct]to, sales, \b[ps]o\b, \bbom\b, pedido, commande, "
    r"total, amount"
)
_RUNNING = _any_of(
    r"^(in (progress|process|work|production|arbeit|bearbeitung|corso|lavorazione|uitvoering)|started|running|wip"
    r"|begonnen|gestartet|lauft|en (cours|curso|proceso)|em (andamento|curso|producao)|iniciad[oa]|w (toku|trakcie)"
    r"|в работе|进行中|生产中|加工中|作業中)$"
)
_NOT_STARTED = _any_of(
    r"^(not (yet )?started|unstarted|waiting|queued|to do|nicht (begonnen|gestartet)|wartend|non (commence|demarre)e?"
    r"|en attente|(no|nao) iniciad[oa]|sin iniciar|non iniziat[oa]|niet gestart|не начат[оа]?|未开始|未开工|未着手)$"
)
_OPEN = _any_of(
    r"^(open|released|rel|crtd|firm(ed)?|confirmed|offen|frei(gegeben)?"
    r"|ouvert|abiert[oa]|abert[oa]|aperto|ready)\b"
)
_MACHINE_STEMS = _any_of(r"^(m|l|wc|mc|cnc|lathe|mill|saw|laser|extruder|mixer|reactor|robot|printer)$")


@lru_cache(maxsize=4096)
def hint_of(title: str) -> str | None:
    """Return the role that a header suggests, or None if it suggests nothing.

    Beside the roles there are "actual-start", "measure" for an amount that plays no part, and "other" for such a label.

    >>> [hint_of(title) for title in ("assigned_oven", "Machine rate", "% done", "End of previous step", "Xyz")]
    ['machine', 'measure', 'progress', 'other', None]
    """
    words = fold(title)
    if _PROGRESS.search(words) or ("%" in title and _DONE.search(words)):
        return "progress"
    if _SETUP_FAMILY.search(words):
        return "family"
    role = _plain_role(title, words)
    if _ELIGIBLE.search(words) and role in (None, "machine"):
        return "eligible"
    if role in ("start", "finish", "duration", "machine", "job") and _OTHER_STEP.search(words):
        return "other"
    if role in ("start", "finish", "duration", "quantity") and _ACTUAL.search(words):
        return "actual-start" if role == "start" else "measure"
    if role in _DATED and _AMOUNTS.search(words):
        return "measure"
    if role in _DATED and _LABELS.search(words):
        return "status" if "status" in words else "other"
    if role == "machine" and _MEASURES.search(words):
        return "measure"
    return role


def _plain_role(title: str, words: str) -> str | None:
    role = field_of(title) or next((role for role, known in _MORE_PATTERNS.items() if known.search(words)), None)
    if role not in (None, "machine", "job", "family", "other"):
        return role
    _, unit = parse_header(title)
    if unit or header_rank("duration", title) is not None or _LENGTH.search(words):
        return "measure" if _WAITING.search(words) else "duration"
    if role != "machine" and _LINE.search(words):
        return "other" if _OF_A_DOCUMENT.search(words) else "machine"
    return role


def names_a_setup_family(title: str) -> bool:
    """Whether a header speaks of changeovers itself, and not only of a colour or the like."""
    return bool(_SETUP_FAMILY.search(fold(title)))


def names_a_machine(stem: str) -> bool:
    """Whether a word is what machines are called, as in "Oven 2" or "L1"."""
    return bool(_MACHINE_STEMS.search(fold(stem))) or hint_of(stem) == "machine"


@lru_cache(maxsize=4096)
def has_started(status: str) -> bool | None:
    """Return what a status says about that, or None if it does not say."""
    words = fold(status)
    if _RUNNING.search(words):
        return True
    if _NOT_STARTED.search(words):
        return False
    return None


def is_open(status: str) -> bool:
    """Whether a status is known to mean that there is work to do."""
    return has_started(status) is not None or bool(_OPEN.search(fold(status)))
