"""The tables that people bring: who commutes where, and who lives where."""
