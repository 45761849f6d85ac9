// A stream's chain: each event has its hash, and holds the hash of the one before.

const LINE_START = /^\{\s*"version":\s*(\d+),\s*"topic":\s*"([\w.:-]+)",\s*"hash":\s*"(\w*)",\s*"event":\s*/;
const MOST_FINDINGS_IN_A_FILE = 10;

function eventsPath(stream) {
  return `events/${stream.replace("/", "+")}.jsonl`;
}

// The hash is over the stored bytes, so they are cut out of the line and never written again.
async function eventIn(stream, line) {
  const start = LINE_START.exec(textOf(line.subarray(0, 400)));
  if (!start) return undefined;
  const [whole, version, topic, hash] = start;
  const state = line.subarray(whole.length, line.lastIndexOf("}".charCodeAt(0)));
  const heading = bytesOf(`${stream}\n${version}\n${topic}\n`);
  const hashed = new Uint8Array(heading.length + state.length);
  hashed.set(heading);
  hashed.set(state, heading.length);
  const link = { number: Number(version), topic, hash, isIntact: (await sha256(hashed)) === hash };
  try {
    return { ...JSON.parse(textOf(state)), ...link };
  } catch {
    return { ...link, isIntact: false };
  }
}

// With a fixed width, the order of the text is the order in time.
function timeOf(event) {
  return event.recorded_at.replace(/(?:\.(\d+))?Z$/, (_, digits = "") => `.${digits.padEnd(6, "0")}Z`);
}

function linkFault(stream, event, before) {
  const due = before.number + 1;
  if (!event.isIntact) return "was altered: its bytes do not have its hash";
  if (event.number < due) return "was inserted: its number is out of sequence";
  if (event.number === due + 1) return `follows a gap: event ${due} is missing`;
  if (event.number > due) return `follows a gap: events ${due} to ${event.number - 1} are missing`;
  if (event.stream !== stream || event.version !== event.number) {
    return `says that it is ${event.stream} event ${event.version}`;
  }
  if (event.previous !== before.hash) {
    return `does not hold the hash of event ${before.number}, so one of the two was rewritten`;
  }
  if (!before.isIntact || (event.position === before.position && timeOf(event) === timeOf(before))) return undefined;
  const isLater = timeOf(event) > timeOf(before) || event.topic === "clock-reset.v1";
  return event.position > before.position && isLater ? undefined : "has a position or time that runs backwards";
}

// Gives the events, or nothing if the chain is broken.
async function checkChain(found, zip, stream, head) {
  const path = eventsPath(stream);
  const events = [];
  const faults = [];
  let before = { number: 0, hash: "0".repeat(64), isIntact: false };
  let number = 0;
  for (const line of zip.members.has(path) ? linesOf(await zip.read(path)) : []) {
    number += 1;
    const event = await eventIn(stream, line);
    const fault = event && linkFault(stream, event, before);
    if (!event) faults.push(`${path}, line ${number} is not an event.`);
    else if (fault)
      faults.push(`${stream} event ${event.number} (${event.topic}) ${fault}. See ${path}, line ${number}.`);
    if (event) events.push((before = event));
  }
  if (before.number < head.version) {
    faults.push(`${stream} event ${before.number + 1} is missing: ${path} ends before event ${head.version}.`);
  } else if (before.number !== head.version || before.hash !== head.hash || !events.length) {
    faults.push(`${path} ends at an event ${before.number} that is not the one in the manifest.`);
  }
  found.wrong.push(...faults.slice(0, MOST_FINDINGS_IN_A_FILE));
  return faults.length ? undefined : events;
}

// The documents that a stream names and has not erased. A file that went to the feed is the feed's.
function keptDocuments(events) {
  const kept = new Map();
  for (const { topic, data, number } of events) {
    for (const one of data.feed ? [] : documentsOf(data)) kept.set(one.sha256, { ...one, number });
    if (topic === "document-erased.v1") kept.delete(data.sha256);
  }
  return kept;
}

function documentsOf(data) {
  return data.file ? [data.file] : (data.documents ?? []);
}
