"""K from a deck that already has its crack, as outputs of the `calculix` adapter."""
