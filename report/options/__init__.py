"""The table and the pictures of a batch of options."""
