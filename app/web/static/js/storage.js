// The browser's storage, which holds the token and the drafts.

/** The prefix under which a proxy shows the server, or "". */
export const ROOT = new URL("../..", import.meta.url).pathname.replace(/\/+$/, "");

/**
 * One text in "localStorage" or "sessionStorage". It is read afresh each time, since another tab
 * may have changed it. A browser may be set to refuse storage: then it lasts as long as the page.
 */
export function slot(area, name) {
  const key = `trailmill.${name}${ROOT}`; // Servers under one host name share the storage.
  let refused = null;
  return {
    read() {
      try {
        return refused ?? window[area].getItem(key);
      } catch {
        return null;
      }
    },
    /** Null empties it. Returns whether the browser took it. */
    write(text) {
      refused = null;
      try {
        window[area].removeItem(key);
        if (text !== null) window[area].setItem(key, text);
      } catch {
        refused = text;
      }
      return refused === null;
    },
  };
}
