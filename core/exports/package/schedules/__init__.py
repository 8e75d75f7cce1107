"""The tables that the plans and the workbook share."""
