"""The records that Article 8 of Regulation (EU) 2016/1011 asks for, as tables.

A package's tables are part of its format, down to their bytes. So each format has a folder that never changes once it
is released, and reads events as stored JSON: never through the classes or the wording of the rest of the product.
"""
