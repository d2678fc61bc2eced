// Who the user is, and entering or forgetting a token.

import { address, path, query } from "./address.js";
import { ApiError, get } from "./api.js";
import { actionForm, field } from "./controls.js";
import { h } from "./dom.js";
import { showRefusal } from "./errors.js";
import { keepToken, token } from "./token.js";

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

/** `me` is null while the server has not answered, which must not keep anyone from signing out. */
export function identityBadge(me, page = "") {
  const forget = h("button", { class: "quiet", onclick: () => useToken(null) }, "Forget token");
  const back = path() === "/token" ? query().back : !page && location.hash;
  const href = page + address("/token", { back });
  return h(
    "div",
    { class: "row" },
    me?.name && h("span", {}, me.name, me.admin && " (admin)"),
    token() ? forget : me?.name && h("a", { href }, "Use a token"),
  );
}

export function tokenForm({ me }) {
  const input = field("Token", "token", {
    type: "password",
    autofocus: true,
    hint: "It is kept in this browser until you choose Forget token.",
  });
  const form = actionForm("Continue", (inputs) => tryToken(inputs.token.value.trim()), input);
  if (me.rejected) {
    const cause = "The token that this browser kept is unknown or has been revoked.";
    showRefusal(form, new ApiError(401, cause, "token"));
  }
  return h(
    "section",
    { class: "card slim" },
    h("h1", {}, me.token_required ? "This server needs a token" : "Use a token"),
    h(
      "p",
      {},
      "A token puts your name on your jobs. Whoever runs the server makes one with ",
      h("code", {}, "trailmill token create NAME"),
      ".",
    ),
    form,
  );
}

async function tryToken(given) {
  const cause = given ? "That is not a token." : "Enter a token first.";
  if (!/^[!-~]+$/.test(given)) throw new ApiError(401, cause, "token");
  await get("/v1/me", given).catch((error) => {
    if (!error.isTemporary) error.field = "token";
    throw error;
  });
  useToken(given);
}

function useToken(value) {
  if (path() === "/token") {
    const { back } = query();
    history.replaceState(null, "", back?.startsWith("#/") ? back : "#/");
  }
  keepToken(value);
}
