"""What a drawing's layers hold: outlines, parcels, attributes and heights."""
