"""A drafted shop file, as data and as TOML."""

from collections.abc import Mapping
from typing import Any

from core.errors import InputError
from core.text.formatting import printable
from rushfront.notes import Answer, Note
from rushfront.reading.options.layout import OPTIONS, Layout
from rushfront.reading.options.shop_file import key_of


class ShopDraft:
    def __init__(self, source: str, layout: Layout) -> None:
        self.source = source
        self._layout = layout
        #: What is settled, as keywords of `read_jobs`. The tests of `where` are apart.
        self.options: dict[str, Any] = {}
        self.tests: list[str] = list(layout.where or ())
        #: What is in doubt. The answers to a question with the topic "where" are tests to choose from.
        self.questions: list[Note] = []
        #: What is wrong with the file itself, whatever the answers are.
        self.refusal: InputError | None = None
        for name in OPTIONS:
            if getattr(layout, name) is not None and name != "where":
                self.options[name] = getattr(layout, name)

    @property
    def filled(self) -> dict[str, Any]:
        """All that is settled, the tests of `where` included."""
        if self.tests:
            return self.options | {"where": list(self.tests)}
        return dict(self.options)

    def fill(self, name: str, value: Any) -> None:
        """Settle an option, unless the caller has."""
        if getattr(self._layout, name) is None:
            self.options[name] = value

    def ask(self, question: str, column: str | None = None, /, **suggested: Any) -> None:
        """Add a question, unless the caller has answered it."""
        if any(getattr(self._layout, name) is not None for name in suggested):
            return
        answers = (Answer("Use these", suggested),) if suggested else ()
        self.questions.append(Note(question, self.source, column, answers=answers, topic=next(iter(suggested), None)))

    def as_toml(self) -> str:
        """Return the file's text, with each question as a comment."""
        lines = [
            f"# Options for rushfront solve --shop, drafted from {printable(self.source)}.",
            "# Remove the # from a line to use it.",
        ]
        lines += [_setting(name, value) for name, value in self.options.items()]
        tests = [f"  {_toml(test)}," for test in self.tests]
        for question in self.questions:
            if question.topic == "where":
                tests.append(f"  # {printable(question.text)}")
                tests += [f"  # {_toml(test)}," for answer in question.answers for test in answer.options["where"]]
                continue
            lines += ["", f"# {printable(question.text)}"]
            for answer in question.answers:
                lines += [f"# {_setting(name, value)}" for name, value in answer.options.items()]
        if tests:
            lines += ["", "where = [", *tests, "]"]
        return "\n".join(lines) + "\n"


def shop_text(options: Mapping[str, Any]) -> str:
    """Return options, named as in Python, as a shop file."""
    return "".join(f"{_setting(name, value)}\n" for name, value in options.items())


def _setting(name: str, value: Any) -> str:
    return f"{key_of(name)} = {_toml(value)}"


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = ", ".join(f"{_toml(key)} = {_toml(part)}" for key, part in value.items())
        return f"{{ {pairs} }}"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        return repr(value)
    text = str(value).encode(errors="replace").decode()
    return '"' + "".join(map(_escaped, text)) + '"'


def _escaped(character: str) -> str:
    if character in '"\\':
        return "\\" + character
    if character.isprintable():
        return character
    return f"\\U{ord(character):08x}"
