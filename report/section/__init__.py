"""The section: an upright cut through the scheme and its ground."""
