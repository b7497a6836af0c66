"""The file run.sqlite, its lock and its migrations."""
