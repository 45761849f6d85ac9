// Holding an index's tables against its events. Each function gives the first thing that is wrong, if anything is.

const TOLERANCE = 1e-9;
const INTRADAY_TABLES = ["intraday", "1a-ticks"];
const IN_EVERY_FORMAT = ["event", "date", "level", "value"];

function says(cell, value) {
  if (typeof value === "number") return cell !== "" && Number(cell) === value;
  if (value === null || typeof value !== "object") return cell === String(value ?? "");
  try {
    return JSON.stringify(JSON.parse(cell)) === JSON.stringify(value);
  } catch {
    return false;
  }
}

// A column that is renamed or dropped would escape the comparison, so that is a fault too. Format 1 has fewer columns.
function cellFault(number, row, { cells, needs }, format) {
  for (const column in cells) {
    if (!(column in row)) {
      const isNeeded = IN_EVERY_FORMAT.includes(column) || (format > 1 && (needs?.includes(column) ?? true));
      if (isNeeded) return `row ${number} has no column ${column}`;
    } else if (!says(row[column], cells[column])) {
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
  for (const due of expected) {
    const { day, standing, isUndated, cells } = due;
    if (!inPeriod(manifest, day, standing)) continue;
    const fault = next.done
      ? `a row for ${cells.id ?? `event ${cells.event}`} is missing`
      : cellFault(...next.value, due, manifest.format);
    // This page does not work out the date of a change that moved no level, so a period may have left it out.
    if (fault && isUndated && isLimited) continue;
    if (fault) return fault;
    next = rows.next();
  }
  return next.done ? undefined : `row ${next.value[0]} was added: no event gives it`;
}

// A row that names an event has that event's position, time and person. An input has the person who delivered it.
function* withStampsChecked(rows, index, table, faults) {
  let checked;
  for (const [number, row] of rows) {
    const isIntraday = INTRADAY_TABLES.includes(table) || row.stream?.includes("/") || row.kind === "intraday";
    const event = row.event && (isIntraday ? index.intraday : index.events)[row.event - 1];
    if (event && checked?.event !== event) {
      const origin = "file_sha256" in row ? index.events[event.data.origin - 1] : event;
      const by = (origin === event ? event.by : (origin?.data.feed?.submitted_by ?? origin?.by))?.name;
      const file = origin === event ? {} : { file: origin?.data.file?.name, file_sha256: origin?.data.file?.sha256 };
      checked = { event, needs: [], cells: { position: event.position, recorded_at: timeOf(event), by, ...file } };
    }
    if (row.event) {
      faults[0] ??= event
        ? cellFault(number, row, checked, index.format)
        : `row ${number} names an event that is not there`;
    }
    yield [number, row];
  }
}

function holdingsFault(rows, index, manifest) {
  const levels = new Map([...revisions(index.events)].map(({ cells }) => [`${cells.date} ${cells.revision}`, cells]));
  const totals = new Map();
  for (const [number, row] of rows) {
    const published = levels.get(`${row.date} ${row.revision}`);
    if (!published?.unrounded) return `row ${number} is of a level that was never published`;
    const weight = (row.shares * row.price * row.fx) / published.unrounded;
    if (!(Math.abs(weight - row.weight) <= TOLERANCE)) return `row ${number} does not have the weight that it states`;
    totals.set(published, (totals.get(published) ?? 0) + weight);
  }
  for (const published of levels.values()) {
    if (!published.unrounded || !inPeriod(manifest, published.date)) continue;
    if (!(Math.abs(totals.get(published) - 1) <= TOLERANCE))
      return `the lines of ${published.date} do not add up to its level`;
  }
}

function peopleFault(rows, { events, intraday }) {
  const acted = new Set();
  for (const event of [...events, ...intraday]) acted.add(event.by.name).add(event.data.feed?.submitted_by.name);
  for (const [number, row] of rows) if (!acted.has(row.name)) return `row ${number} names someone whom no event names`;
}

function usesFault(rows, { events }) {
  const published = new Map(
    [...revisions(events)].map(({ cells }) => [`${cells.date} ${cells.revision}`, cells.event]),
  );
  for (const [number, row] of rows) {
    const publication = events[published.get(`${row.date} ${row.revision}`) - 1];
    if (!publication) return `row ${number} is of a level that was never published`;
    if (row.kind === "fallback") {
      const isIt = (note) => note.text === row.fallback && note.date === row.date && note.subject === row.names;
      if (!publication.data.notes?.some(isIt))
        return `row ${number} has a fallback that its publication does not state`;
      continue;
    }
    const { topic, data } = (Number(row.event) < publication.number && events[row.event - 1]) || {};
    if (topic !== `${row.kind}-recorded.v1` || (data.date ?? row.input_date) !== row.input_date) {
      return `row ${number} names an event that had not recorded such ${row.kind}`;
    }
  }
}

// A disregarded price is one that some event delivered, skipped or proposed. The reason is some event's too.
function disregardedFault(rows, { events, intraday }) {
  const [prices, reasons] = [new Map(), new Set()];
  const add = (date, entry) => (prices.get(date) ?? prices.set(date, []).get(date)).push(entry);
  for (const { topic, data } of [...events, ...intraday]) {
    if (topic === "prices-recorded.v1") add(data.date, data);
    const facts = topic === "change-proposed.v1" ? data.facts?.flatMap((change) => change.facts ?? []) : data.facts;
    for (const fact of facts ?? [])
      if (fact.price) add(fact.date, { instruments: [fact.instrument], prices: [fact.price] });
    const said = [data.reason, data.text, ...(data.disregarded ?? []).map((tick) => tick.reason)];
    for (const reason of [...said, `${data.proposal}: ${data.cause ?? data.reason}`]) reasons.add(reason);
  }
  for (const [number, row] of rows) {
    const value = /^(?:bid )?([^,]*)/.exec(row.value)[1];
    const hasIt = (day) => says(value, day.prices[day.instruments.indexOf(row.name)]);
    if (row.kind === "prices" && !(value && prices.get(row.date)?.some(hasIt)))
      return `row ${number} has a price that no event has`;
    const isStock = row.type === "superseded" && !events[row.event - 1]?.data.proposal;
    if (!isStock && !reasons.has(row.reason)) return `row ${number} has a reason that no event has`;
  }
}

const ROW_CHECKS = new Map([
  ["holdings", holdingsFault],
  ["1a-use-of-inputs", usesFault],
  ["1d-disregarded", disregardedFault],
  ["1f-people", peopleFault],
]);

function tableFault(table, content, index, manifest) {
  const stampFaults = [];
  let rows = withStampsChecked(csvRows(content), index, table, stampFaults);
  if (table === "1b-methodology") {
    rows = [...rows].sort(([, a], [, b]) => a.event - b.event || byCodePoint(a.key ?? "", b.key ?? "")).values();
  }
  const fault = EXPECTED_ROWS.has(table)
    ? rowsFault(rows, EXPECTED_ROWS.get(table)(index), manifest)
    : ROW_CHECKS.get(table)?.(rows, index, manifest);
  while (!fault && !rows.next().done);
  return fault ?? stampFaults[0];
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
    const cameWithFormat2 = /^(intraday|1a-(?!inputs))/.test(table);
    if (own.includes(table) || (cameWithFormat2 && manifest.format === 1)) continue;
    if (rowsFault([].values(), expected(index), manifest)) found.wrong.push(`${folder}${table}.csv is missing.`);
  }
  if (manifest.format > 1 && !own.includes("holdings")) found.wrong.push(`${folder}holdings.csv is missing.`);
  return own.filter((table) => EXPECTED_ROWS.has(table)).length;
}
