"""A language server for rule files. Only `server` and `messages` need the extra `lsp`."""
