"""The first shop file, drafted from an export."""
