"""What every method takes and gives: a series, options and limits, and estimates."""
