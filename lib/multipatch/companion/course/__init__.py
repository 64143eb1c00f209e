"""The book as notebooks to work in: for a course, for one reader, and as downloads."""
