"""Runs as tables: points to ask for, answers that are told, and a store's runs for export."""
