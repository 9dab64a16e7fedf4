"""The product: settings, URLs, the `lastro` command, its processes and the demo."""
