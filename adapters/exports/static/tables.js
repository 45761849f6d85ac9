// Holding an index's tables against its events. Each function gives the first thing that is wrong, if anything is.

const TOLERANCE = 1e-9;

function says(cell, value) {
  if (typeof value === "number") return cell !== "" && Number(cell) === value;
  if (value === null || typeof value !== "object") return cell === String(value ?? "");
  try {
    return JSON.stringify(JSON.parse(cell)) === JSON.stringify(value);
  } catch {
    return false;
  }
}

function cellFault(number, row, cells) {
  for (const column in cells) {
    if (column in row ? !says(row[column], cells[column]) : ["event", "date", "level", "value"].includes(column)) {
      const [has, due] = [row[column], cells[column]].map((cell) => `"${String(cell ?? "").slice(0, 80)}"`);
      return `row ${number} has ${has} as its ${column}, where the events give ${due}`;
    }
  }
}

function inPeriod({ first_day: first, last_day: last }, day, standing) {
  return !day || !((first && !standing && day < first) || (last && day > last));
}

function rowsFault(rows, expected, manifest) {
  const isLimited = manifest.first_day || manifest.last_day;
  let next = rows.next();
  for (const { day, standing, isUndated, cells } of expected) {
    if (!inPeriod(manifest, day, standing)) continue;
    const fault = next.done ? `a row for ${cells.id ?? `event ${cells.event}`} is missing` : cellFault(...next.value, cells);
    // This page does not work out the date of a change that moved no level, so a period may have left it out.
    if (fault && isUndated && isLimited) continue;
    if (fault) return fault;
    next = rows.next();
  }
  return next.done ? undefined : `row ${next.value[0]} was added: no event gives it`;
}

// A row that names an event has that event's position, time and person. An input has the person who delivered it.
function stampFault(rows, index, table) {
  let checked;
  for (const [number, row] of rows) {
    if (!row.event) continue;
    const isIntraday = ["intraday", "1a-ticks"].includes(table) || row.stream?.includes("/") || row.kind === "intraday";
    const event = (isIntraday ? index.intraday : index.events)[row.event - 1];
    if (!event) return `row ${number} names an event ${row.event} that the package does not have`;
    if (checked?.event !== event) {
      const origin = "file_sha256" in row ? index.events[event.data.origin - 1] : event;
      const by = (origin === event ? event.by : (origin?.data.feed?.submitted_by ?? origin?.by))?.name;
      const file = origin === event ? {} : { file: origin?.data.file?.name, file_sha256: origin?.data.file?.sha256 };
      checked = { event, cells: { position: event.position, recorded_at: timeOf(event), by, ...file } };
    }
    const fault = cellFault(number, row, checked.cells);
    if (fault) return fault;
  }
}

function holdingsFault(rows, index) {
  const levels = new Map([...revisions(index.events)].map(({ cells }) => [`${cells.date} ${cells.revision}`, cells]));
  const totals = new Map();
  for (const [number, row] of rows) {
    const published = levels.get(`${row.date} ${row.revision}`);
    if (!published?.unrounded) return `row ${number} is of a level that was never published`;
    const weight = (row.shares * row.price * row.fx) / published.unrounded;
    if (!(Math.abs(weight - row.weight) <= TOLERANCE)) return `row ${number} does not have the weight that it states`;
    totals.set(published, (totals.get(published) ?? 0) + weight);
  }
  for (const [published, total] of totals) {
    if (!(Math.abs(total - 1) <= TOLERANCE)) return `the lines of ${published.date} do not add up to its level`;
  }
}

function peopleFault(rows, { events, intraday }) {
  const acted = new Set();
  for (const event of [...events, ...intraday]) acted.add(event.by.name).add(event.data.feed?.submitted_by.name);
  for (const [number, row] of rows) if (!acted.has(row.name)) return `row ${number} names someone whom no event names`;
}

function tableFault(table, content, index, manifest) {
  let rows = csvRows(content);
  if (table === "holdings") return holdingsFault(rows, index);
  if (table === "1f-people") return peopleFault(rows, index);
  if (table === "1b-methodology") {
    rows = [...rows].sort(([, a], [, b]) => a.event - b.event || byCodePoint(a.key ?? "", b.key ?? "")).values();
  }
  const fault = EXPECTED_ROWS.has(table) && rowsFault(rows, EXPECTED_ROWS.get(table)(index), manifest);
  return fault || stampFault(csvRows(content), index, table);
}

// Gives the number of tables that were compared row by row.
async function checkTables(found, zip, manifest, index, progress) {
  const folder = index.id === manifest.index ? "records/" : `records/${index.id}/`;
  const present = [...zip.members.keys()].filter((path) => path.startsWith(folder) && path.endsWith(".csv"));
  const tables = present.map((path) => path.slice(folder.length, -".csv".length));
  const own = tables.filter((table) => !table.includes("/") && !table.startsWith("1f-server"));
  for (const table of own) {
    progress(`Comparing ${folder}${table}.csv with the events`);
    const fault = tableFault(table, await zip.read(`${folder}${table}.csv`), index, manifest);
    if (fault) found.wrong.push(`${folder}${table}.csv is not what the events give: ${fault}.`);
  }
  for (const [table, expected] of EXPECTED_ROWS) {
    const isOfThisFormat = manifest.format > 1 || !(table === "intraday" || table.slice("1a-".length) in MAIN_VALUE);
    if (own.includes(table) || !isOfThisFormat) continue;
    if (rowsFault([].values(), expected(index), manifest)) found.wrong.push(`${folder}${table}.csv is missing.`);
  }
  return own.filter((table) => EXPECTED_ROWS.has(table)).length;
}
