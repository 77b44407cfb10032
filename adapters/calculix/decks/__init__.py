"""Decks: reading their cards, checking them, and writing them from arrays."""
