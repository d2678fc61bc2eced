"""What people touch: HTTP routes, the web page, the command line and the supervisor."""
