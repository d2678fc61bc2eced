"""From the methods' many estimates to one value for each constant."""
