"""Screens, ranks and caps, which shares and bonds have in common. No result depends on the order of the candidates."""
