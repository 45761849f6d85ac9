// Bytes, hashes and CSV.

function textOf(bytes) {
  return new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
}

function bytesOf(text) {
  return new TextEncoder().encode(text);
}

function hexOf(bytes) {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

function fromHex(hex) {
  return Uint8Array.from(hex.match(/../g) ?? [], (pair) => parseInt(pair, 16));
}

async function sha256(bytes) {
  return hexOf(new Uint8Array(await crypto.subtle.digest("SHA-256", bytes)));
}

function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

function* linesOf(bytes) {
  for (let start = 0; start < bytes.length; ) {
    const end = bytes.indexOf(10, start) + 1 || bytes.length + 1;
    yield bytes.subarray(start, end - 1);
    start = end;
  }
}

// Each row as an object, with its number as a spreadsheet would show it. A leading apostrophe guards text.
function* csvRows(bytes) {
  let columns, open;
  let number = 0;
  const decoder = new TextDecoder();
  for (const line of linesOf(bytes)) {
    const text = open === undefined ? decoder.decode(line) : `${open}\n${decoder.decode(line)}`;
    const isQuoted = text.includes('"');
    open = isQuoted && text.split('"').length % 2 === 0 ? text : undefined;
    if (open !== undefined) continue;
    const cells = isQuoted ? quotedCells(text) : text.split(",");
    number += 1;
    if (number === 1) {
      columns = cells;
      continue;
    }
    const row = {};
    columns.forEach((name, n) => (row[name] = cells[n]?.[0] === "'" ? cells[n].slice(1) : (cells[n] ?? "")));
    yield [number, row];
  }
  if (open !== undefined) yield [number + 1, {}];
}

function quotedCells(text) {
  const cells = [""];
  text.split('"').forEach((part, n, parts) => {
    const isEscapedQuote = n % 2 === 0 && !part && n > 0 && n < parts.length - 1;
    const [first, ...rest] = n % 2 ? [part] : isEscapedQuote ? ['"'] : part.split(",");
    cells[cells.length - 1] += first;
    for (const cell of rest) cells.push(cell);
  });
  return cells;
}
