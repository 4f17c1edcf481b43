"""Analyses of the published database, the HTML report and the workbook."""
