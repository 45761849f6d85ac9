"""SQLite and PostgreSQL: connections, the write lock and the clock."""
