"""The tables of package format 2, frozen once released. It has the columns of format 1, with more after them."""
