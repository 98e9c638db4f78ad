"""One run in two dimensions as a picture: record it, survey its function, draw both."""
