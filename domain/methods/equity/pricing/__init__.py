"""Valuing a basket of shares on arrays, from one change of members to the next."""
