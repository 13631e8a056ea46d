"""The schedule of areas, and figures for spreadsheets and JSON."""
