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
  for (let start = 0; start < bytes.length;) {
    const end = bytes.indexOf(10, start) + 1 || bytes.length + 1;
    yield bytes.subarray(start, end - 1);
    start = end;
  }
}

function* textLinesOf(bytes) {
  for (let start = 0; start < bytes.length;) {
    const end = bytes.indexOf(10, Math.min(start + 2 ** 20, bytes.length - 1)) + 1 || bytes.length + 1;
    yield* textOf(bytes.subarray(start, end - 1)).split("\n");
    start = end;
  }
}

// A row reads its cells by the names of the columns. A leading apostrophe guards text from a spreadsheet.
function rowWith(columns) {
  class Row {
    constructor(cells) {
      this.cells = cells;
    }
  }
  columns.forEach((name, n) => {
    if (name in Row.prototype || name === "cells") throw new Unreadable(`A table has a wrong column, ${name}.`);
    Object.defineProperty(Row.prototype, name, {
      get() {
        const cell = this.cells[n] ?? "";
        return cell[0] === "'" ? cell.slice(1) : cell;
      },
    });
  });
  return Row;
}

// Each row with its number, as a spreadsheet would show it.
function* csvRows(bytes) {
  let Row, open;
  let number = 0;
  for (const line of textLinesOf(bytes)) {
    const text = open === undefined ? line : `${open}\n${line}`;
    const isQuoted = text.includes('"');
    open = isQuoted && text.split('"').length % 2 === 0 ? text : undefined;
    if (open !== undefined) continue;
    const cells = isQuoted ? quotedCells(text) : text.split(",");
    number += 1;
    if (Row) yield [number, new Row(cells)];
    else Row = rowWith(cells);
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
