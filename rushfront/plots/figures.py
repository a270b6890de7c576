"""What the pictures share. Matplotlib is imported only when one is drawn."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CJK_FONTS = ("Noto Sans CJK SC", "Noto Sans CJK JP", "Microsoft YaHei", "PingFang SC", "SimHei")


def new_axes(wide: float, high: float) -> "Axes":
    from matplotlib import pyplot

    _, ax = pyplot.subplots(figsize=(wide, high), layout="constrained")
    return ax


def as_typed() -> dict[str, Any]:
    """Return the style for a user's text: dollar signs are no mathematics, and any script has a font."""
    from matplotlib import font_manager

    installed = {font.name for font in font_manager.fontManager.ttflist}
    fonts = ["sans-serif", *(name for name in _CJK_FONTS if name in installed)]
    return {"parse_math": False, "fontfamily": fonts}
