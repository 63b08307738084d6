"""A result to HTML, PDF or a workbook. A report is drawn from the result alone."""
