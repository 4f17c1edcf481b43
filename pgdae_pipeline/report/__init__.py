"""The HTML report and the workbook, from the published database."""
