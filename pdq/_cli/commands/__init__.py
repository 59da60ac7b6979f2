"""One module for each subcommand, whose `run` does its work."""
