"""What a method is written against: Algorithm, Arena, random streams and array helpers."""
