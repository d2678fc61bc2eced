"""The web page and the API's own documentation. static/js/main.js is where the page starts."""
