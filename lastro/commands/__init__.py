"""The subcommands of `lastro`, one module each."""
