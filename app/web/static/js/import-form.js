// An admin's import of series that were counted elsewhere.

import { ApiError, post } from "./api.js";
import { actionForm, field, fileField, fold, showFolded } from "./controls.js";
import { card, fill, h } from "./dom.js";
import { drafted, valuesOf } from "./drafts.js";
import { readable } from "./files.js";
import { plural, title } from "./format.js";
import { CHECKS, LIMITS } from "./models.js";
import { modulusField, modulusOf } from "./modulus.js";
import { narrow, observableMenu, problemMenus } from "./problem-controls.js";
import { seriesTitle } from "./titles.js";

const MAY_BE_STORED = "It may have been imported. Importing it again does no harm.";

export function importForm(onChange) {
  const outcomes = h("div", { class: "stack", role: "status" });
  const form = actionForm(
    "Import",
    submit,
    fileField("Files", "file", { multiple: true, hint: "JSON results of counts, or b-files." }),
    field("Where they are from (optional)", "source", {
      maxlength: 200,
      placeholder: "each file's name",
      hint: "Every answer drawn from an import shows this, and your name.",
    }),
    fold(
      "What a b-file holds",
      h("small", {}, "Plain exact counts are recognised by their first terms."),
      h("div", { class: "fields" }, problemMenus("field", "Not said"), observableMenu()),
      modulusField("needed if the terms are residues"),
    ),
  );

  async function submit(inputs) {
    const files = [...inputs.file.files];
    if (!files.length) throw new ApiError(422, "Choose a file first.", "file");
    const said = { ...valuesOf(form), modulus: modulusOf(inputs) };
    const refusals = [];
    fill(outcomes);
    for (const file of files) {
      try {
        outcomes.append(outcome(file, await send(file, said)));
        // The lists above grow now, and not after a refusal has been scrolled into view.
        await onChange();
      } catch (error) {
        if (error.isTemporary) throw Object.assign(error, { outcome: MAY_BE_STORED });
        if (!(error instanceof ApiError) || error.status === 401) throw error;
        refusals.push({ message: `"${file.name}": ${error.message}`, field: error.field });
      }
    }
    if (refusals.length) {
      const causes = refusals.map(({ message }) => message.replace(/\.$/, "")).join(".\n");
      throw new ApiError(422, causes, refusals[0].field ?? "file");
    }
    // What was said of these files must not pass to the next.
    form.reset();
    inputs.file.dispatchEvent(new Event("input", { bubbles: true }));
  }

  drafted(form, "import", {}, () => {
    narrow(form.elements);
    showFolded(form);
  });
  return card("Import", form, outcomes);
}

async function send(file, said) {
  const body = new FormData();
  for (const [name, value] of Object.entries(said)) if (value) body.set(name, value);
  body.set("file", await readable(file, LIMITS.import_bytes, "file"));
  return post("/v1/series", body);
}

function outcome(file, { stored, request, checks, imported }) {
  const verdict = stored ? "Imported" : "The server had it already";
  const agreed = imported && `A fresh count agreed to ${plural(imported.checked_steps, "step")}. `;
  const passed = checks.map((name) => CHECKS[name] ?? title(name)).join(". ");
  return h(
    "p",
    { class: "note" },
    `${verdict}: ${seriesTitle(request)}, from ${file.name}.`,
    h("small", {}, agreed, `${passed}.`),
  );
}
