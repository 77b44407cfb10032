"""The study folder: its database, its lock, and which stored runs a study may use."""
