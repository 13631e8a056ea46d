"""What all pictures share: colours, lettering, pens, keys and the page."""
