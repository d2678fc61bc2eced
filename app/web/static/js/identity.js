// Who the user is, and entering or forgetting a token.

import { ApiError, get, hasToken, keepToken } from "./api.js";
import { actionForm, field } from "./controls.js";
import { errorBox, h } from "./dom.js";

/** The reply of /v1/me. `name` is null if a token must be entered first. */
export async function identify() {
  try {
    return await get("/v1/me");
  } catch (error) {
    if (error.status !== 401) throw error;
    // Not anonymous: the user's next job would silently get another owner.
    return { name: null, rejected: true };
  }
}

export function identityBadge(me) {
  const forget = h("button", { class: "quiet", onclick: () => useToken(null) }, "Forget token");
  return h(
    "div",
    { class: "row" },
    me.name && h("span", {}, me.name, me.admin && " (admin)"),
    hasToken() ? forget : me.name && h("a", { href: "#/token" }, "Use a token"),
  );
}

export function tokenForm({ me }) {
  const input = field("Token", "token", {
    type: "password",
    required: true,
    autofocus: true,
    hint: "It is kept in this browser until you choose Forget token.",
  });
  return h(
    "section",
    { class: "card slim" },
    h("h1", {}, me.token_required ? "This server needs a token" : "Use a token"),
    me.rejected && errorBox("The token that this browser kept is unknown or has been revoked."),
    h(
      "p",
      {},
      "A token puts your name on your jobs. Whoever runs the server makes one with ",
      h("code", {}, "trailmill token create NAME"),
      ".",
    ),
    actionForm("Continue", (inputs) => tryToken(inputs.token.value.trim()), input),
  );
}

async function tryToken(token) {
  if (!/^[!-~]+$/.test(token)) throw new ApiError(401, "that is not a token", "token");
  await get("/v1/me", token);
  useToken(token);
}

function useToken(token) {
  keepToken(token);
  if (location.hash === "#/token") location.hash = "#/";
  else window.dispatchEvent(new Event("identitychange"));
}
