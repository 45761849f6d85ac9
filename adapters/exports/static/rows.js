// What the events say that each table must hold: its rows in order, with the cells that are copied from an event.
// A cell that is left out here is not compared. `day` is the date by which a period limits the row.
// With `needs`, the table may lack the columns of the other cells.

const REGISTERS = {
  "1g-complaints": ["complaint", "outcome"],
  "1h-communications": ["communication"],
  notices: ["notice", "consultation"],
  oversight: ["oversight"],
  audits: ["audit"],
  manipulation: ["manipulation"],
};
const MAIN_VALUE = {
  actions: "amount",
  instruments: "name",
  fx: "spot",
  rates: "rate",
  tax: "rate",
  underlying: "level",
  cpi: "value",
  holidays: "status",
  decisions: "price",
  shares: "shares",
  history: "level",
  members: "weight",
  weights: "weight",
};
const STANDING = ["members", "weights", "instruments", "tax", "shares", "cpi"];
const PUBLICATIONS = ["levels-published.v1", "levels-restated.v1"];

function* ofTopics(events, ...topics) {
  for (const event of events) if (topics.includes(event.topic)) yield [event.data, event.number, event];
}

function* revisions(events) {
  const counts = new Map();
  for (const [data, event] of ofTopics(events, ...PUBLICATIONS)) {
    for (const [n, date] of data.dates.entries()) {
      counts.set(date, (counts.get(date) ?? 0) + 1);
      const cells = { date, level: data.levels[n], unrounded: data.unrounded[n], revision: counts.get(date) };
      yield { day: date, cells: { ...cells, correction: data.proposal ?? "", software: data.software, event } };
    }
  }
}

function levelRows({ events }) {
  const inherited = new Map();
  for (const [data, event] of ofTopics(events, "history-recorded.v1", "facts-withdrawn.v1")) {
    for (const { date, level } of data.facts ?? []) inherited.set(date, { day: date, cells: { date, level, event } });
    for (const [date] of data.kind === "history" ? (data.keys ?? []) : []) inherited.delete(date);
  }
  const byDay = (one, other) => (one.day > other.day) - (one.day < other.day);
  return [...[...inherited.values()].sort(byDay), ...[...revisions(events)].sort(byDay)];
}

// A list of members or of weights is one fact, and in format 2 one row for each name.
function* factRows(data, format) {
  for (const fact of data.facts) {
    const about = { day: fact.date ?? fact.ex_date ?? fact.month ?? "", standing: STANDING.includes(data.kind) };
    if (!fact.weights || format === 1) {
      yield { ...about, cells: data.kind === "fx" ? { fixing: "london", ...fact } : fact };
      continue;
    }
    for (const name of Object.keys(fact.weights).sort(byCodePoint)) {
      const named = data.kind === "members" ? { instrument: name, shares: fact.shares?.[name] } : { currency: name };
      yield { ...about, cells: { date: fact.date, weight: fact.weights[name], ...named } };
    }
  }
}

function byCodePoint(one, other) {
  const [first, second] = [one, other].map((text) => hexOf(bytesOf(text)));
  return (first > second) - (first < second);
}

function* inputRows({ events, format }) {
  for (const { topic, data, number: event } of events) {
    if (topic === "prices-recorded.v1") {
      for (const [n, name] of data.instruments.entries()) {
        const cells = { kind: "prices", date: data.date, name, value: data.prices[n], ask: data.asks?.[n], event };
        yield { day: data.date, cells };
      }
    } else if (topic === `${data.kind}-recorded.v1`) {
      for (const row of factRows(data, format)) {
        const value = row.cells[MAIN_VALUE[data.kind]];
        const isInWords = format === 1 && !["rates", "tax", "underlying", "cpi", "holidays"].includes(data.kind);
        yield { ...row, cells: { kind: data.kind, date: row.day, event, ...(isInWords ? {} : { value }) } };
      }
    }
  }
}

function* kindRows(kind, { events, format }) {
  for (const [data, event] of ofTopics(events, `${kind}-recorded.v1`)) {
    for (const row of factRows(data, format)) yield { ...row, needs: [MAIN_VALUE[kind]], cells: { ...row.cells, event } };
  }
}

function* settingsOf(table, prefix = "") {
  for (const [key, value] of Object.entries(table)) {
    if (value?.constructor === Object && Object.keys(value).length) yield* settingsOf(value, `${prefix}${key}.`);
    else for (const one of prefix + key === "readings" ? value : [value]) yield [prefix + key, one];
  }
}

// A browser puts keys that look like numbers first, so each version's settings are compared in sorted order.
function* methodologyRows({ events }) {
  for (const [data, event] of ofTopics(events, "index-created.v1", "definition-recorded.v1")) {
    const settings = [...settingsOf((data.version ?? data).definition)].sort(([a], [b]) => byCodePoint(a, b));
    for (const [key, value] of settings) yield { cells: { version: data.version?.number ?? 1, key, value, event } };
  }
}

function* correctionRows({ events }) {
  const rows = new Map();
  for (const [data, , { topic, by }] of ofTopics(
    events,
    ...["proposed", "approved", "rejected", "retracted"].map((x) => `change-${x}.v1`),
  )) {
    const [status, id] = [topic.slice("change-".length, -".v1".length), data.proposal];
    const proposed = { id, type: data.type, status: "open", reason: data.reason, proposed_by: by.name, decided_by: "" };
    const decided = { ...rows.get(id), status, decided_by: by.name, decision_reason: data.reason };
    const approved = { id, type: data.type, reason: data.cause, proposed_by: data.proposed_by, policy: data.policy };
    rows.set(id, status === "proposed" ? proposed : status === "approved" ? { ...decided, ...approved } : decided);
  }
  for (const cells of rows.values()) yield { cells };
}

function* judgementRows({ events }) {
  for (const [data, event] of ofTopics(events, "move-accepted.v1", "record-filed.v1", "change-approved.v1")) {
    const row = (day, type, reason) => ({ day, isUndated: !day, cells: { type, reason, event } });
    if (data.move) yield row(data.move.date, "accepted move", data.reason);
    if (data.register === "judgement") yield row(data.date, "judgement", data.text);
    if (data.type === "decision") yield row(data.first_affected, "committee decision", data.cause);
    if (data.outcome !== data.recommended) yield row(data.first_affected, "departure from the policy", data.reason);
  }
}

function* deviationRows({ events }) {
  for (const [data, event] of ofTopics(events, ...PUBLICATIONS, "change-approved.v1", "record-filed.v1")) {
    for (const { date, subject, text } of data.notes ?? []) {
      yield { day: date, cells: { date, reference: subject, what: text, event } };
    }
    const day = data.first_affected;
    if (data.outcome) yield { day, isUndated: !day, cells: { type: data.type, reference: data.proposal, event } };
    if (data.register === "review") yield { day: data.date, cells: { date: data.date, what: data.text, event } };
  }
  for (const [, event, { recorded_at }] of ofTopics(events, "clock-reset.v1")) {
    yield { day: recorded_at.slice(0, 10), cells: { type: "clock reset", event } };
  }
}

function* registerRows(registers, { events }) {
  for (const [{ record, register, date, party, text, refers_to }, event] of ofTopics(events, "record-filed.v1")) {
    if (registers.includes(register))
      yield { day: date, cells: { id: record, register, date, party, text, refers_to, event } };
  }
}

function* retentionRows({ events, intraday }) {
  for (const { stream, number, topic, hash } of [...events, ...intraday])
    yield { cells: { stream, event: number, topic, hash } };
}

function* documentRows({ events }) {
  for (const { data, number } of events) {
    for (const { sha256, name, size } of documentsOf(data))
      yield { cells: { sha256, name, bytes: size, event: number } };
  }
}

function* intradayRows({ intraday }) {
  for (const { data, number } of intraday) {
    for (const level of data.levels ?? []) {
      yield {
        day: data.date,
        cells: { time: level.time, level: level.level, unrounded: level.unrounded, event: number },
      };
    }
  }
}

function* tickRows({ intraday }) {
  for (const { data } of intraday) {
    for (const [time, instrument, price] of (data.levels ?? []).flatMap((level) => level.ticks ?? [])) {
      yield { day: data.date, cells: { time, instrument, price } };
    }
  }
}

function* calendarRows({ events }) {
  for (const [{ calendar: span }, event] of ofTopics(events, "calendar-recorded.v1")) {
    const lists = { closed: span.closed, early: span.early, open: span.open_weekends };
    const days = Object.entries(lists).flatMap(([status, dates]) => (dates ?? []).map((date) => [date, status]));
    for (const [date, status] of [["", ""], ...days.sort()]) {
      yield { day: date, cells: { date, calendar: span.name, status, event } };
    }
  }
}

const EXPECTED_ROWS = new Map([
  ["levels", levelRows],
  ["intraday", intradayRows],
  ["corrections", correctionRows],
  ["1a-inputs", inputRows],
  ["1a-calendars", calendarRows],
  ["1a-ticks", tickRows],
  ["1b-methodology", methodologyRows],
  ["1c-judgement", judgementRows],
  ["1e-deviations", deviationRows],
  ["2-retention", retentionRows],
  ["documents", documentRows],
  ...Object.keys(MAIN_VALUE).map((kind) => [`1a-${kind}`, (index) => kindRows(kind, index)]),
  ...Object.entries(REGISTERS).map(([name, registers]) => [name, (index) => registerRows(registers, index)]),
]);
