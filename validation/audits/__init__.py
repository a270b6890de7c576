"""Judge heuristics, and other tools' fronts."""
