"""The workbook, the drivers' sheets and the files for other programs."""
