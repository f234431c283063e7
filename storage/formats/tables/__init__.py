"""Reading a table: its cells, its header, and the roles of its columns."""
