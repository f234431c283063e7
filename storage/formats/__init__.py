"""One module per outside format. Readers of tables share `table`."""
