// The form and the result. Everything from a package is shown as text, and never as markup.

const MOST_SHOWN = 50;
const element = (id) => document.getElementById(id);
const chosen = (id) => element(id).files[0];
let latestRun = 0;

function verdictOf(found) {
  if (found.wrong.length)
    return ["failed", "This package fails the check", "Do not rely on it. The places are named below."];
  if (found.stoppedBy) return ["unchecked", "This package cannot be checked here", found.stoppedBy];
  if (found.isFromKey) return ["passed", "This package passes the check", "It is as the key's holder signed it."];
  return [
    "partial",
    "This package is consistent, but its maker is not proved",
    "That takes a signature and the administrator's public key.",
  ];
}

function subjectOf({ index, indices, person, position, recorded_at, format, first_day, last_day }) {
  const ids = Array.isArray(indices) ? indices : [];
  const what = person
    ? `The extract for ${person}`
    : (index ?? (ids.length > 8 ? `${ids.length} indices` : ids.join(", ")));
  const period =
    first_day || last_day ? `, with tables from ${first_day ?? "the start"} to ${last_day ?? "the end"}` : "";
  const time = String(recorded_at).slice(0, 19).replace("T", " ");
  return `${what}, as of position ${position} (${time} UTC)${period}. Package format ${format}.`;
}

function showList(id, lines) {
  const rest = lines.length > MOST_SHOWN ? [`There are ${counted(lines.length - MOST_SHOWN, "more finding")}.`] : [];
  const items = [...lines.slice(0, MOST_SHOWN), ...rest].map((line) => {
    return Object.assign(document.createElement("li"), { textContent: line });
  });
  element(id).hidden = !lines.length;
  element(id)
    .querySelector("ul")
    .replaceChildren(...items);
}

function show(found) {
  const [status, headline, explanation] = verdictOf(found);
  element("headline").textContent = headline;
  element("explanation").textContent = explanation;
  element("subject").textContent = found.manifest ? subjectOf(found.manifest) : "";
  showList("wrong", found.wrong);
  // What holds in a package that fails proves nothing, since a forger may have made it so.
  showList("proved", found.wrong.length ? [] : found.proved);
  showList("open", found.wrong.length ? [] : found.open);
  element("result").dataset.status = status;
  element("result").hidden = false;
}

async function run() {
  const thisRun = ++latestRun;
  const progress = (text) => thisRun === latestRun && (element("progress").textContent = text);
  element("result").hidden = true;
  delete element("result").dataset.status;
  if (!chosen("package")) return progress("");
  const found = { proved: [], wrong: [], open: [] };
  try {
    if (!crypto.subtle || !globalThis.DecompressionStream) {
      throw new BeyondThisPage("This browser offers no cryptography here. Save the page, and open it in a newer one.");
    }
    await checkPackage(found, chosen("package"), await chosen("key")?.text(), await chosen("seal")?.text(), progress);
  } catch (error) {
    if (error instanceof BeyondThisPage) found.stoppedBy = error.message;
    else found.wrong.push(error instanceof Unreadable ? error.message : `The package cannot be read: ${error.message}`);
  }
  progress("");
  if (thisRun === latestRun) show(found);
}

for (const id of ["package", "key", "seal"]) element(id).addEventListener("change", run);
run();
