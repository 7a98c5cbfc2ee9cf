"""Findings and tables, made once from a result. The terminal, the JSON, the workbook and the report render them."""
