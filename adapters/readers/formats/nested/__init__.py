"""JSON and XML, in which a table may stand inside other things."""
