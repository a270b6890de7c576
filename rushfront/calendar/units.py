"""Units of time, in the languages whose headers are known."""

from core.errors import InputError

HOUR = 3600
DAY = 24 * HOUR
WEEK = 7 * DAY
YEAR = 365 * DAY
SECONDS = {"s": 1, "min": 60, "h": HOUR, "d": DAY}
_SPELLINGS = {
    "s": "s sec secs second seconds sek sekunde sekunden seconde secondes seg segundo segundos secondi 秒 秒钟",
    "min": "m min mins mn minute minutes minuten minuto minutos minuti 分 分钟",
    "h": "h hr hrs hs hour hours std stunde stunden heure heures hora horas ora ore 时 小时 个小时",
    "d": "d day days tag tage tagen jour jours dia dias día días giorno giorni 天",
}
UNIT_WORDS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}


def check_unit(unit: str) -> str:
    if not isinstance(unit, str) or unit.casefold() not in UNIT_WORDS:
        raise InputError(f"unit must be one of {', '.join(SECONDS)}, not {unit!r}")
    return UNIT_WORDS[unit.casefold()]
