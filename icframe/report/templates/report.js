"use strict";
// Names reach the page only through textContent, so that none is ever read as markup.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const PAGE = 10;
const PRINTED = 250;
const collator = new Intl.Collator(undefined, { numeric: true });
const nameOf = (row) => data.entities[data.entity[row]] || "The series";

const rowsOf = new Map();
data.period.forEach((period, row) => {
  if (!rowsOf.has(period)) rowsOf.set(period, []);
  rowsOf.get(period).push(row);
});

data.methods.forEach((method) => { method.tiny = new Set(method.tiny); });
const markOf = (column, row) => (column.tiny?.has(row) ? "†" : "");

const columns = [...data.methods];
if (data.consensus) columns.unshift({ name: "consensus", ranked: true, rank: data.consensus });
const state = { period: data.start, sort: 0, descending: !columns[0].ranked, limit: PAGE, entity: null };

function make(tag, text, parent, className) {
  const element = document.createElement(tag);
  element.textContent = text;
  if (className) element.className = className;
  return parent.appendChild(element);
}

function figure(value) {
  if (value === null || value === undefined) return "–";
  const size = Math.abs(value);
  const decimals = size >= 1000 ? 0 : size >= 100 ? 1 : size >= 10 ? 2 : 3;
  const style = size > 1e-9 && size < 0.001
    ? { maximumSignificantDigits: 2 }
    : { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return (size < 1e-9 ? 0 : value).toLocaleString("en", style).replace("-", "−");
}

const showsRank = (column) => column.ranked && (byId("measure").value === "rank" || !column.score);
const valuesOf = (column) => (showsRank(column) ? column.rank : column.score);
const levelOf = (method, row) => (method.level ? method.levels[method.level[row]] : undefined);
const fieldOf = (column) => (rowsOf.get(state.period) || []).filter((row) => column.rank[row] !== null).length;

function sortedRows() {
  const wanted = byId("search").value.trim().toLocaleLowerCase();
  const rows = (rowsOf.get(state.period) || []).filter((row) => nameOf(row).toLocaleLowerCase().includes(wanted));
  const sign = state.descending ? -1 : 1;
  if (state.sort < 0) return rows.sort((a, b) => sign * collator.compare(nameOf(a), nameOf(b)));
  const values = valuesOf(columns[state.sort]);
  return rows.sort((a, b) => (values[a] === null) - (values[b] === null) || sign * (values[a] - values[b]));
}

function drawHead() {
  const line = make("tr", "", byId("table").tHead);
  ["entity", ...columns.map((column) => column.name)].forEach((name, position) => {
    // Not a button: Chromium leaves buttons out of the header that it repeats on each printed page.
    const cell = make("th", "", line);
    name.split(/(?=\/)/).forEach((part) => cell.append(part, document.createElement("wbr")));
    cell.scope = "col";
    cell.tabIndex = 0;
    cell.onkeydown = (event) => { if (event.key === "Enter") cell.click(); };
    cell.onclick = () => {
      const sort = position - 1;
      state.descending = state.sort === sort ? !state.descending : sort >= 0 && !showsRank(columns[sort]);
      state.sort = sort;
      drawTable();
    };
  });
}

function drawTable() {
  const table = byId("table");
  [...table.tHead.rows[0].cells].forEach((cell, position) => {
    const order = state.descending ? "descending" : "ascending";
    cell.setAttribute("aria-sort", position - 1 === state.sort ? order : "none");
  });
  const rows = sortedRows();
  const visible = rows.slice(0, state.limit);
  const fields = columns.map(fieldOf);
  const texts = columns.map((column) =>
    visible.map((row) => (showsRank(column) ? String(column.rank[row] ?? "–") : figure(column.score[row]))));
  const widths = texts.map((cells) => Math.max(...cells.map((text) => text.length)));
  const body = document.createElement("tbody");
  visible.forEach((row, down) => {
    const line = make("tr", "", body, data.entity[row] === state.entity ? "chosen" : "");
    make("button", nameOf(row), make("th", "", line)).onclick = () => {
      choose(data.entity[row]);
      byId("profile").open = true;
      byId("profile").scrollIntoView();
    };
    columns.forEach((column, across) => {
      const cell = make("td", "", line);
      make("span", texts[across][down], cell).style.minWidth = `${widths[across]}ch`;
      cell.append(markOf(column, row));
      if (levelOf(column, row)) make("small", levelOf(column, row), cell);
      if (column.ranked && column.rank[row] !== null) {
        const standing = 1 - (column.rank[row] - 1) / Math.max(fields[across] - 1, 1);
        cell.style.background = `rgba(0, 114, 178, ${(0.34 * standing).toFixed(3)})`;
      }
    });
  });
  table.tBodies[0].replaceWith(body);
  const when = data.periods[state.period];
  const kind = columns.some(showsRank) ? "Ranks (1 is best; darker is better)" : "Scores";
  table.caption.textContent = when ? `${kind}, ${when}` : kind;
  byId("count").textContent = `${visible.length} of ${rows.length} entities.`;
  byId("tiny").hidden = !visible.some((row) => columns.some((column) => markOf(column, row)));
  byId("more").hidden = rows.length <= state.limit;
}

function drawParts(card, method, row) {
  if (row >= method.parts[0][1].length) {
    make("p", "The components of this row are in the workbook.", card, "quiet");
    return;
  }
  const table = make("table", "", card);
  const head = make("tr", "", make("thead", "", table));
  const titles = method.weights ? ["component", "score", "weight", "contribution"] : ["part", "value"];
  titles.forEach((title, position) => make("th", title, head, position ? "number" : ""));
  const body = make("tbody", "", table);
  const add = (name, ...cells) => {
    const line = make("tr", "", body);
    make("td", name, line);
    cells.forEach((cell) => make("td", cell, line, "number"));
  };
  if (!method.weights) {
    method.parts.forEach(([name, values]) => add(name, figure(values[row])));
    return;
  }
  const weights = method.weights.map((weight, part) =>
    method.parts[part][1][row] === null ? 0 : Array.isArray(weight) ? weight[row] : weight);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  method.parts.forEach(([name, values], part) => {
    const share = weights[part] / total;
    add(name, figure(values[row]), `${(100 * share).toFixed(1)}%`, values[row] === null ? "–" : figure(share * values[row]));
  });
}

function drawProfile() {
  const row = (rowsOf.get(state.period) || []).find((other) => data.entity[other] === state.entity);
  const name = data.entities[state.entity] || "The series";
  byId("profile-name").textContent = [name, data.periods[state.period]].filter(Boolean).join(", ");
  byId("cards").replaceChildren();
  if (row === undefined) {
    make("p", "This entity has no score in this period.", byId("cards"));
    return;
  }
  const brief = make("ul", "", document.createDocumentFragment(), "brief");
  for (const method of data.methods) {
    const scored = method.score[row] !== null;
    // A method with no parts to show gets one line, not an empty card.
    const card = scored && method.parts.length ? make("div", "", byId("cards")) : null;
    const rank = scored && method.ranked ? `rank ${method.rank[row]} of ${fieldOf(method)}` : "";
    const facts = scored ? [rank, `score ${figure(method.score[row])}`, levelOf(method, row),
      markOf(method, row) && "† rests on a tiny denominator"] : ["no score"];
    const title = card ? make("h3", `${method.name} `, card) : make("li", `${method.name}: `, brief);
    make("span", facts.filter(Boolean).join(", "), title, "quiet");
    if (card) drawParts(card, method, row);
  }
  if (brief.children.length) byId("cards").append(brief);
}

function choose(entity) {
  state.entity = entity;
  byId("entity").value = entity;
  drawTable();
  drawProfile();
}

[...rowsOf.keys()].forEach((period) => { make("option", data.periods[period], byId("period")).value = period; });
[...new Set(data.entity)].sort((a, b) => a - b).forEach((entity) => {
  make("option", data.entities[entity] || "The series", byId("entity")).value = entity;
});
if (!rowsOf.has(state.period)) state.period = data.period[0];
byId("period").value = state.period;
byId("period-control").hidden = rowsOf.size < 2;
byId("period").onchange = () => { state.period = Number(byId("period").value); choose(state.entity); };
byId("entity").onchange = () => choose(Number(byId("entity").value));
byId("search").oninput = () => { state.limit = PAGE; drawTable(); };
byId("more").onclick = () => { state.limit *= 10; drawTable(); };
byId("measure").onchange = () => {
  state.descending = state.sort >= 0 && !showsRank(columns[state.sort]);
  drawTable();
};
window.onbeforeprint = () => { state.limit = Math.max(state.limit, PRINTED); drawTable(); };
drawHead();
choose(data.entity[sortedRows()[0]]);
