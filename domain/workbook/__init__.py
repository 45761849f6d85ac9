"""What a method uses to describe its calculation in spreadsheet formulas. Nothing here knows a file format."""
