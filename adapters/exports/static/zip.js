// Reading a zip. Members are unpacked one at a time, by the browser itself.

class Unreadable extends Error {}
class BeyondThisPage extends Error {}

const LARGEST_MEMBER = 2 ** 31 - 2 ** 21;
const IN_ZIP64 = 0xffffffff;

async function viewOf(file, start, end) {
  return new DataView(await file.slice(start, end).arrayBuffer());
}

function bytesIn(view, start, length) {
  return new Uint8Array(view.buffer, start, length);
}

async function directoryOf(file) {
  const tail = await viewOf(file, Math.max(0, file.size - 66000), file.size);
  let end = tail.byteLength - 22;
  while (end >= 0 && tail.getUint32(end, true) !== 0x06054b50) end -= 1;
  if (end < 0) throw new Unreadable("This file is not a zip, or it was cut short.");
  if (end >= 20 && tail.getUint32(end - 20, true) === 0x07064b50) {
    const at = Number(tail.getBigUint64(end - 12, true));
    const wide = await viewOf(file, at, at + 56);
    const start = Number(wide.getBigUint64(48, true));
    return viewOf(file, start, start + Number(wide.getBigUint64(40, true)));
  }
  const start = tail.getUint32(end + 16, true);
  return viewOf(file, start, start + tail.getUint32(end + 12, true));
}

// A size or an offset that does not fit in four bytes stands in an extra field.
function widen(member, view, start, end) {
  for (let at = start; at + 4 <= end; at += 4 + view.getUint16(at + 2, true)) {
    if (view.getUint16(at, true) !== 1) continue;
    ["size", "packedSize", "offset"]
      .filter((field) => member[field] === IN_ZIP64)
      .forEach((field, n) => (member[field] = Number(view.getBigUint64(at + 4 + 8 * n, true))));
  }
}

async function openZip(file) {
  const members = new Map();
  const view = await directoryOf(file);
  for (let at = 0; at < view.byteLength;) {
    if (view.getUint32(at, true) !== 0x02014b50) throw new Unreadable("The zip's directory is damaged.");
    const [nameLength, extraLength, commentLength] = [28, 30, 32].map((n) => view.getUint16(at + n, true));
    const name = textOf(bytesIn(view, at + 46, nameLength));
    const [packedSize, size, offset] = [20, 24, 42].map((n) => view.getUint32(at + n, true));
    const member = { name, packing: view.getUint16(at + 10, true), packedSize, size, offset };
    widen(member, view, at + 46 + nameLength, at + 46 + nameLength + extraLength);
    if (members.has(name)) throw new Unreadable(`The zip holds ${name} twice.`);
    if (!name.endsWith("/") || member.size) members.set(name, member);
    at += 46 + nameLength + extraLength + commentLength;
  }
  return { members, read: (name) => unpacked(file, members.get(name)) };
}

async function unpacked(file, member) {
  if (member.size > LARGEST_MEMBER) throw new BeyondThisPage(`${member.name} is too large for a browser.`);
  const content = new Uint8Array(member.size);
  let filled = 0;
  try {
    const header = await viewOf(file, member.offset, member.offset + 1024);
    const [nameLength, extraLength] = [26, 28].map((n) => header.getUint16(n, true));
    if (textOf(bytesIn(header, 30, nameLength)) !== member.name) throw new RangeError();
    const start = member.offset + 30 + nameLength + extraLength;
    const packed = file.slice(start, start + member.packedSize).stream();
    const stream = member.packing === 0 ? packed : packed.pipeThrough(new DecompressionStream("deflate-raw"));
    const reader = stream.getReader();
    for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
      content.set(piece.value, filled);
      filled += piece.value.length;
    }
  } catch {
    filled = -1;
  }
  if (filled !== member.size) throw new Unreadable(`${member.name} is damaged, and cannot be unpacked.`);
  return content;
}
