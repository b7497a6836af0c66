"""Text, TOML and tables as people save them. It knows no study."""
