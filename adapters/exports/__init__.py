"""The Article 8 package, notices and seals."""
