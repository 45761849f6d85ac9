"""Spreadsheets: xlsx, ods, xls and Excel 2003 XML."""
