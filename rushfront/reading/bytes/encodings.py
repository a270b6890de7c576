"""Turn a file's bytes into text."""

import codecs
import re
import warnings
from contextlib import suppress

from core.errors import InputError, RushfrontWarning

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_SAMPLE = 1 << 16
_NON_ASCII = re.compile(r"[^\x00-\x7f]+")
#: Letters and the punctuation that Western text has; not the signs that other scripts turn into.
_WESTERN = re.compile(r"[À-ÖØ-öø-ÿŒœŠšŽžŸ]{1,3}|[\xa0€°µ²³ºªØ×½¼¾§®©™£±·–—‘’‚“”„«»…•¿¡À-ÿ]{1,3}")


def decode(data: bytes, source: str, encoding: str | None = None) -> tuple[str, str | None]:
    """Return the text, and the name of its encoding if that had to be worked out."""
    if stated := _marked(data) or encoding:
        try:
            return data.decode(stated).lstrip("\ufeff"), None
        except (LookupError, TypeError):
            raise InputError(f"there is no text encoding called {stated!r}") from None
        except ValueError as error:
            raise InputError(f"{source}: this is not valid {stated}: {error}") from None
    if b"\0" in data.rstrip(b"\0"):
        raise InputError(f"{source}: this is binary data, and not CSV, TSV, xlsx or JSON")
    with suppress(UnicodeError):
        return data.rstrip(b"\0").decode("utf-8"), None
    return _legacy(data, source)


def _marked(data: bytes) -> str | None:
    """Recognise a byte-order mark, or the zero bytes of UTF-16 without one."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[:_SAMPLE:2].count(0), data[1:_SAMPLE:2].count(0)
    if max(even, odd) > max(min(len(data), _SAMPLE) / 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy(data: bytes, source: str) -> tuple[str, str]:
    """Tell Windows-1252 from GB18030 by which reading looks like writing.

    Statistical detectors are unreliable on a few job names, so one only supplies the hint when
    this test cannot decide.
    """
    readings = {}
    for name, codec, plausible in (("Windows-1252", "cp1252", _is_western), ("GB18030", "gb18030", _is_chinese)):
        with suppress(UnicodeError):
            if plausible(text := data.decode(codec)):
                readings[name] = text
    if len(readings) == 1:
        name, text = readings.popitem()
        if name == "GB18030" and not re.search("[^\0-\x7f가-힣]", data[:_SAMPLE].decode("euc_kr", "replace")):
            message = "read as Chinese (GB18030), but the same bytes are also Korean; for that give --encoding cp949"
            warnings.warn(f"{source}: {message}", RushfrontWarning, stacklevel=2)
        if name == "Windows-1252":
            _warn_of_other_alphabets(data, source)
        return text, name
    from charset_normalizer import from_bytes

    best = from_bytes(data[:_SAMPLE]).best()
    hint = "cp1252 or gb18030" if readings or best is None else best.encoding
    row = data.count(b"\n", 0, next(k for k, byte in enumerate(data) if byte > 127)) + 1
    raise InputError(
        f"{source}, row {row}: the text is not UTF-8, and its encoding is unclear (perhaps {hint}); "
        "give --encoding, or save the file as UTF-8"
    )


def _warn_of_other_alphabets(data: bytes, source: str) -> None:
    """Central European, Turkish and Baltic text can look Western, with other letters for the same bytes."""
    for word in re.finditer(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,20}", data[: 16 * _SAMPLE]):
        ours = word[0].decode("cp1252")
        others = {word[0].decode(codec, "replace"): codec for codec in ("cp1257", "cp1254", "cp1250")}
        if rivals := [f"{codec} gives {text!r}" for text, codec in others.items() if text != ours and text.isalpha()]:
            message = f"read as Windows-1252, which gives {ours!r}, but {' and '.join(rivals[::-1])}"
            warnings.warn(f"{source}: {message}; choose with --encoding", RushfrontWarning, stacklevel=2)
            return


def _runs(text: str) -> list[tuple[str, bool]]:
    """Return the first runs of non-ASCII text, and whether each touches a lower-case Latin letter."""
    return [
        (run[0], bool(re.search("[a-z]", text[max(run.start() - 1, 0) : run.end() + 1])))
        for run, _ in zip(_NON_ASCII.finditer(text), range(2000), strict=False)
    ]


def _is_western(text: str) -> bool:
    """Accents sit inside words or stand alone. Chinese turns into longer runs that stand apart."""
    runs = _runs(text)
    return (
        sum(bool(_WESTERN.fullmatch(run)) and (in_word or len(run) % 2 == 1) for run, in_word in runs) > len(runs) / 2
    )


def _is_chinese(text: str) -> bool:
    """Most characters are common ones, and they do not stand singly inside Latin words."""
    runs = _runs(text)
    common = "".join(run for run, in_word in runs if len(run) > 1 or not in_word).encode("gb2312", "ignore")
    return sum(byte < 0xD8 for byte in common[::2]) > 0.6 * sum(len(run) for run, _ in runs)
