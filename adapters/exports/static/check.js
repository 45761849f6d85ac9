// The whole check of a package. It goes on after a finding, so that every place is named.

const NEWEST_FORMAT = 2;

async function jsonIn(zip, name) {
  const content = await zip.read(name);
  try {
    return JSON.parse(textOf(content));
  } catch {
    throw new Unreadable(`${name} cannot be read.`);
  }
}

async function manifestOf(zip) {
  if (!zip.members.has("manifest.json")) throw new Unreadable("This zip is not a package: manifest.json is missing.");
  const manifest = await jsonIn(zip, "manifest.json");
  if (manifest?.format > NEWEST_FORMAT) {
    throw new BeyondThisPage(
      `The package has format ${manifest.format}, which is newer than this page. Get a newer checker.`,
    );
  }
  if (![1, 2].includes(manifest?.format) || !manifest.files || !manifest.streams) {
    throw new Unreadable("manifest.json is not the manifest of a package.");
  }
  return manifest;
}

async function checkPackage(found, file, keyText, sealText, progress) {
  const trustedKey = keyText === undefined ? undefined : publicKeyIn(keyText);
  const sealFile = sealText === undefined ? undefined : sealIn(sealText);
  const zip = await openZip(file);
  const manifest = (found.manifest = await manifestOf(zip));
  const signature = zip.members.has("signature.json") ? await jsonIn(zip, "signature.json") : undefined;
  found.isFromKey = await checkSignature(
    found,
    "manifest.json",
    await zip.read("manifest.json"),
    signature,
    trustedKey,
  );
  await checkFiles(found, zip, manifest, progress);
  if (manifest.person && !Object.keys(manifest.streams).length) {
    found.open.push(
      "That these are all of the person's calls and messages. An extract has no events to check them by.",
    );
    return;
  }
  if (sealFile) {
    await checkSignature(found, "seal.json", bytesOf(withSortedKeys(sealFile.seal)), sealFile.signature, trustedKey);
  }
  await checkStreams(found, zip, manifest, sealFile?.seal, progress);
  found.open.push(...limitsOf(manifest, sealFile));
}

async function checkStreams(found, zip, manifest, seal, progress) {
  const before = found.wrong.length;
  const streams = Object.keys(manifest.streams);
  const indices = new Set([manifest.index, ...(manifest.indices ?? [])].filter(Boolean));
  const documents = new Set([...zip.members.keys()].map((path) => /^documents\/(\w+)/.exec(path)?.[1]));
  const totals = { events: 0, tables: 0, position: 0 };

  async function eventsOf(stream) {
    progress(`Checking the chain of ${stream}`);
    const events = await checkChain(found, zip, stream, manifest.streams[stream]);
    if (!events) return undefined;
    totals.events += events.length;
    totals.position = Math.max(totals.position, events.at(-1).position);
    found.wrong.push(...[seal && sealProblem(seal, stream, events)].filter(Boolean));
    for (const [hash, { name, number }] of manifest.without_documents ? [] : keptDocuments(events)) {
      if (!documents.has(hash)) found.wrong.push(`${stream} event ${number} names ${name}, which is missing.`);
    }
    return events;
  }

  for (const id of indices) if (!streams.includes(id)) found.wrong.push(`The manifest lists no events of ${id}.`);
  if (!indices.size) found.wrong.push("The manifest names no index.");
  for (const id of streams.filter(
    (stream) => !streams.includes(stream.split("/intraday")[0]) || !stream.includes("/"),
  )) {
    const events = await eventsOf(id);
    const intraday = streams.includes(`${id}/intraday`) ? await eventsOf(`${id}/intraday`) : [];
    if (events && intraday && indices.has(id)) {
      totals.tables += await checkTables(
        found,
        zip,
        manifest,
        { id, events, intraday, format: manifest.format },
        progress,
      );
    }
  }
  if (found.wrong.length === before && totals.position !== manifest.position) {
    found.wrong.push(`The manifest is of position ${manifest.position}, but the events end at ${totals.position}.`);
  }
  for (const stream of Object.keys(seal?.streams ?? {})) {
    const isLeftOut = !streams.includes(stream) && indices.has(stream.split("/")[0]);
    if (isLeftOut) found.wrong.push(sealProblem(seal, stream, []));
  }
  if (seal && !streams.some((stream) => Object.hasOwn(seal.streams, stream))) {
    found.wrong.push("The seal covers none of the package's streams.");
  }
  if (found.wrong.length > before) return;
  found.proved.push(
    `The ${counted(totals.events, "event")} form ${counted(streams.length, "unbroken chain")}, up to the ends that the ` +
      "manifest states. None was edited, removed, inserted or moved by itself.",
    `${counted(totals.tables, "table")}, among them the levels, the inputs and the registers, have the rows and the ` +
      "main values that the events give.",
  );
  if (manifest.format > 1)
    found.proved.push("On each day of the holdings, shares × price × FX adds up to the published level.");
  if (seal) found.proved.push(`The chains extend the seal of position ${seal.position}: nothing sealed was rewritten.`);
}

function* limitsOf(manifest, sealFile) {
  yield (
    "That the levels follow from the inputs by the methodology, or that each change had a second person. " +
    "This page recalculates nothing. The command indexledger verify does, and a workbook lets you redo a period yourself."
  );
  yield "That the inputs were true, or that the people named are who they said.";
  if (!sealFile) {
    yield "That the administrator did not rewrite the whole record before exporting it. Only an earlier seal shows that.";
  } else if (sealFile.time_stamp) {
    yield "The seal's time stamp. The command indexledger verify checks it, and so does OpenSSL.";
  }
  yield (
    "That the report, the workbook, and the remaining tables and columns agree with the events. " +
    "They were held against the manifest only."
  );
  if (manifest.without_documents) yield "The original files. The package was made without them.";
}
