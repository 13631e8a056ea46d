"""The sheets of the workbook. Each module lists its own in ``SHEETS``."""

__all__: list[str] = []
