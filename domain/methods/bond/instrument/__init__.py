"""The arithmetic of one bond, whichever index holds it."""
