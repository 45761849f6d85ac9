"""The records that Article 8 of Regulation (EU) 2016/1011 asks for, as tables. Their text is part of the format."""
