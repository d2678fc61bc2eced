"""From bytes to cells, whatever the layout: `decoding`, `comments`, `rows`, `cells`, `digits`."""
