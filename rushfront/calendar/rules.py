"""The rules in a text of shifts. The library reads some likely slips as other hours, so those are mended or refused."""

import re
from calendar import monthrange
from typing import NamedTuple

from core.errors import InputError

MOST_CHARACTERS = 4000
_EXAMPLE = 'such as "Mo-Fr 06:00-14:00; 2026 Apr 03 off"'
_COMMENT = re.compile('"[^"]*"')
#: The syntax allows these, but they depend on a place or leave the hours open.
_UNSURE = re.compile(r"\b(PH|SH|sunrise|sunset|dawn|dusk|unknown)\b|\d\+(?!\s*\d)|:\d\d/", re.IGNORECASE)
#: A comma and a space begin a new rule, unless more hours follow.
_SEPARATOR = re.compile(r" ?; ?| ?\|\| ?|, (?!\d\d?:\d\d)")
_END_OF_DAYS = re.compile(r"\d\d?:\d\d|24/7|(?<![a-z])(?:off|closed|open)\b|\"#*\"(?!:)|$", re.IGNORECASE)
_CLOSED = re.compile(r"(?<![a-z])(?:off|closed)\b", re.IGNORECASE)
_HOURS = re.compile(r"(\d\d?):(\d\d) ?- ?(\d\d?):(\d\d)")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
#: A date that ends a range may lie past its month's end, as in "Feb 01-Feb 31".
_DATE = re.compile(
    r"(?P<ends_range>- ?)?"
    rf"(?P<date>(?:(?P<year>\d{{4}}) ?)?(?P<month>{'|'.join(_MONTHS)}) ?(?P<day>\d\d?))(?!\d)",
    re.IGNORECASE,
)
_LEAP_YEAR = 2000
MINUTES_IN_A_DAY = 1440
WHOLE_DAY = "00:00-24:00"


class Rule(NamedTuple):
    """One rule, in three parts that give its text when joined."""

    #: What stands before it: a semicolon replaces earlier rules on its days, and a comma adds to them.
    separator: str
    days: str
    #: The hours, "off" and any comment.
    rest: str

    def __str__(self) -> str:
        return (self.days + self.rest).strip()

    @property
    def replaces(self) -> bool:
        return ";" in self.separator

    @property
    def closes(self) -> bool:
        return bool(_CLOSED.search(_without_comments(self.rest)))

    @property
    def hours(self) -> list[tuple[int, int]]:
        """The minutes from midnight that it names. A night ends after 1,440."""
        rest = _without_comments(self.rest).replace("24/7", WHOLE_DAY)
        spans = []
        for first_hour, first_minute, last_hour, last_minute in _HOURS.findall(rest):
            begin = 60 * int(first_hour) + int(first_minute)
            end = 60 * int(last_hour) + int(last_minute)
            spans.append((begin, end if end > begin else end + MINUTES_IN_A_DAY))
        return spans

    def with_hours(self, hours: str) -> "Rule":
        """Return a rule that names no hours with these."""
        return Rule(self.separator, f"{self.days.strip()} ".lstrip(), f"{hours} {self.rest}".strip())


def parse_rules(shifts: str) -> list[Rule]:
    """Return the rules as they were meant, or refuse them.

    >>> write_rules(parse_rules("Mo, We, Fr 06:00-14:00; Dec 22, Dec 24 off"))
    'Mo,We,Fr 06:00-14:00; Dec 22,Dec 24 off'
    """
    rules = _with_lists_joined(_split(_checked_syntax(shifts)))
    for rule in rules:
        if not rule.hours and not rule.closes:
            raise InputError(
                f"the rule {str(rule)!r} in the shifts has no hours; add them ({WHOLE_DAY} for whole days), or 'off'"
            )
        _check_dates(rule)
    return rules


def write_rules(rules: list[Rule]) -> str:
    return "".join(map("".join, rules))


def as_stored(shifts: str) -> str:
    """Spell out the shifts of a written schedule. In earlier releases, a rule with no hours meant whole days.

    >>> as_stored("Mo-Fr; Dec 25 off")
    'Mo-Fr 00:00-24:00; Dec 25 off'
    """
    rules = _split(_checked_syntax(shifts))
    return write_rules([rule if rule.hours or rule.closes else rule.with_hours(WHOLE_DAY) for rule in rules])


def _checked_syntax(shifts: str) -> str:
    from opening_hours import validate

    if not isinstance(shifts, str) or len(shifts) > MOST_CHARACTERS:
        raise InputError(f"shifts must be text of at most {MOST_CHARACTERS:,} characters, {_EXAMPLE}")
    shifts = " ".join(shifts.split())
    if not shifts.isprintable() or not validate(shifts):
        raise InputError(f"the shifts {shifts!r} are not in OpenStreetMap's opening_hours syntax, {_EXAMPLE}")
    if unsure := _UNSURE.search(_without_comments(shifts)):
        raise InputError(f"the shifts cannot use {unsure[0]!r}; give fixed hours and each closed date, {_EXAMPLE}")
    return shifts


def _without_comments(text: str) -> str:
    """Blot out the words of comments, and leave all else in its place."""
    return _COMMENT.sub(lambda comment: '"' + "#" * (len(comment[0]) - 2) + '"', text)


def _split(shifts: str) -> list[Rule]:
    rules = []
    separator = ""
    begin = 0
    for found in _SEPARATOR.finditer(_without_comments(shifts)):
        rules.append(_rule(separator, shifts[begin : found.start()]))
        separator = found[0]
        begin = found.end()
    rules.append(_rule(separator, shifts[begin:]))
    return rules


def _rule(separator: str, text: str) -> Rule:
    end_of_days = _END_OF_DAYS.search(_without_comments(text))
    assert end_of_days is not None  # The end of the text is one.
    return Rule(separator, text[: end_of_days.start()], text[end_of_days.start() :])


def _with_lists_joined(rules: list[Rule]) -> list[Rule]:
    """In "Sa, Su off" the library sees two rules, of which the first has no hours and so opens the whole day."""
    from opening_hours import validate

    joined: list[Rule] = []
    for rule in reversed(rules):
        if rule.rest or not joined or joined[-1].separator != ", ":
            joined.append(rule)
            continue
        following = joined.pop()
        as_one = Rule(rule.separator, f"{rule.days},{following.days}", following.rest)
        if validate(str(as_one)):
            joined.append(as_one)
        else:  # Weekdays and dates cannot share a list, so each gets a rule.
            joined.append(following._replace(separator=rule.separator or "; "))
            joined.append(Rule(rule.separator, f"{rule.days} ", following.rest))
    return joined[::-1]


def _check_dates(rule: Rule) -> None:
    for found in _DATE.finditer(_without_comments(rule.days)):
        month = _MONTHS.index(found["month"].lower()) + 1
        _, last_day = monthrange(int(found["year"] or _LEAP_YEAR), month)
        if int(found["day"]) > last_day and not found["ends_range"]:
            raise InputError(f"the shifts name {found['date']!r}, which is not a date that exists")
