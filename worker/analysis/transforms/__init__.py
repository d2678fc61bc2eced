"""Methods that turn correction exponents into poles, and find those by Padé approximants."""
