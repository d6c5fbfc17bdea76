"""A file for each format. Each turns text into a `Listing`."""
