"""K along a crack's front in any solid mesh, by the domain form of J."""
