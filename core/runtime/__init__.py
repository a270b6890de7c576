"""Threads, deadlines, compilation and safe writes. Nothing here knows about scheduling."""
