"""Reading CSV files, workbooks and point layers into a grid of cells."""
