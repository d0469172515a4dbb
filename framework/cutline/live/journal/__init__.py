"""The SQLite file in which a live line stores every input and cut, and its backups."""
