// The API's page. Its requests carry the token of the main page.

import { fill, h } from "./dom.js";
import { identify, identityBadge } from "./identity.js";
import { token, tokenHasChanged } from "./token.js";

function requestInterceptor(request) {
  if (tokenHasChanged()) throw new Error("Nothing was sent: another tab changed the token.");
  const isOurs = new URL(request.url, location.href).origin === location.origin;
  if (isOurs && token()) request.headers.Authorization ??= `Bearer ${token()}`;
  return request;
}

async function start() {
  window.SwaggerUIBundle({
    url: "openapi.json",
    domNode: fill(document.getElementById("swagger-ui"), h("div")).firstChild,
    requestInterceptor,
    showMutatedRequest: false, // Its curl command would show the token.
    validatorUrl: null, // It would otherwise ask a public validator about the document.
  });
  const badge = fill(document.getElementById("identity"), identityBadge(null));
  const asked = token();
  const me = await identify().catch(() => null);
  if (token() === asked) fill(badge, identityBadge(me, "./"));
}

window.addEventListener("tokenchange", start);
start();
