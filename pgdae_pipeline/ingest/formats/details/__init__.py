"""What a workbook holds beside its values: hidden rows, errors, formats and formulas."""
