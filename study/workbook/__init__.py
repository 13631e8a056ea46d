"""Reading and writing the workbook of rules."""
