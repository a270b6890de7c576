"""On import, make sure that none of the caller's modules hides one of our top-level packages."""

import sys
from importlib.util import find_spec
from pathlib import Path


def _check(name: str) -> None:
    module = sys.modules.get(name)
    spec = getattr(module, "__spec__", None) if module else find_spec(name)
    ours = Path(__file__).resolve().parent.parent / name / "__init__.py"
    if spec is None or spec.origin is None or Path(spec.origin).resolve() != ours:
        other = (spec and (spec.origin or next(iter(spec.submodule_search_locations or ()), None))) or "another module"
        raise ImportError(
            f"rushfront needs its own top-level package {name!r}, but that name collides with {other}, "
            "which shadows it. Rename that file or folder, or run from another directory."
        )


for _name in ("core", "exact", "heuristics", "validation"):
    _check(_name)
