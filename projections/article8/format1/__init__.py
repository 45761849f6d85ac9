"""The tables of package format 1, frozen. No package of this format is written any more: they are rebuilt to verify."""
