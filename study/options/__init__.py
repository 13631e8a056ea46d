"""One study run under many seeds and settings, and compared."""
