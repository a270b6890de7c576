"""The page that `rushfront app` serves on this computer: from an export to a schedule in five steps."""
