"""What users type and save: text, numbers, tables, formulas and settings."""
