"""One study, from its solver and inputs to its result."""
