"""The `strandline` command. Each command imports its job when it runs, to start quickly."""
