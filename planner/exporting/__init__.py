"""A roster as a workbook, a web page and calendars."""
