"""Growth models behind one interface."""
