"""Workbooks and CSV files as rows of plain values, with a module for each format."""
