"""Taking back what was entered: `undo`, `withdraw` and `write-off`."""
