"""Typer would show the help flag as taking a <bool>. These classes show it bare."""

from typing import Any

from typer.core import TyperCommand, TyperGroup


class _PlainHelp:
    def get_help_option(self, context: Any) -> Any:
        if found := super().get_help_option(context):  # type: ignore[misc]
            found.metavar = " "
        return found


class PlainHelpCommand(_PlainHelp, TyperCommand):
    pass


class PlainHelpGroup(_PlainHelp, TyperGroup):
    pass
