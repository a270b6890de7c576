"""What a solver returns: an answer that can describe itself."""

from dataclasses import dataclass

from core.answer import Answer
from core.text.summary import as_html, as_text, describe_reordering


@dataclass(frozen=True, eq=False)
class Result(Answer):
    """A front, its chosen schedule, and what is proved about them."""

    def summary(self) -> str:
        """Describe the result in a few lines of plain text."""
        return f"{as_text(self, self.front.instance.clock)}\n{describe_reordering(self, 'reorder=True')}".rstrip()

    def _repr_html_(self) -> str:
        return as_html(self, self.front.instance.clock)
