// The Gantt chart's behaviour. Only the rows in view exist, except while printing.

const SPARE_ROWS = 12;
const MOST_ROWS_AT_FIRST = 300;
const MOST_ZOOM = 32;
const PRINTED_AXIS_PIXELS = 580;

const byId = (id) => document.getElementById(id);
const frame = byId("gantt");
const table = frame.querySelector("table");
const body = table.tBodies[0];
const tip = byId("tip");
const panel = byId("task");
const laneBoxes = [...document.getElementsByName("lane")];
const rowHeight = parseFloat(getComputedStyle(frame).getPropertyValue("--row"));

const { tasks } = data;
const summaries = [...tasks.keys()].filter((index) => tasks[index].kind === "summary");
const searchable = tasks.map((task) => `${task.id}\n${task.name}\n${task.resources}`.toLowerCase());
const view = { folded: foldedAtFirst(), rows: [], lanes: [], query: "", zoom: 1, chosen: null, chain: [], printing: false };
/** Where the reader was before searching or filtering, while that lasts. */
let earlier = null;

/** Large plans open at the deepest level that is still easy to survey. */
function foldedAtFirst() {
  const rowsDownTo = (depth) => tasks.filter((task) => task.depth <= depth).length;
  if (tasks.length <= MOST_ROWS_AT_FIRST) return new Set();
  let depth = 0;
  while (rowsDownTo(depth + 1) <= MOST_ROWS_AT_FIRST || rowsDownTo(depth) < 3) depth += 1;
  return new Set(summaries.filter((index) => tasks[index].depth >= depth));
}

/** The tasks that pass the filters. A summary's match counts for its tasks. */
function matching() {
  const criticalOnly = byId("critical-only").checked;
  const chain = byId("chain-only").checked && new Set(view.chain);
  const named = [];
  return [...tasks.keys()].filter((index) => {
    named[index] = named[parents[index]] || searchable[index].includes(view.query);
    if (criticalOnly && barOf(explainedLane(), index)?.critical !== ON_CHAIN) return false;
    return named[index] && (!chain || chain.has(index));
  });
}

/** The stored dates have no reasons. */
function explainedLane() {
  return view.lanes.findLast((lane) => lane.name !== "Stored") ?? data.lanes.at(-1);
}

function inOutline(found) {
  const kept = new Set(found.flatMap(lineage));
  const hidden = [];
  return [...tasks.keys()].filter((index) => {
    hidden[index] = hidden[parents[index]] || view.folded.has(parents[index]);
    return kept.has(index) && !hidden[index];
  });
}

function inOrderOfTime(found) {
  const { bars } = explainedLane();
  return found.sort((a, b) => bars[a][0] - bars[b][0] || bars[a][1] - bars[b][1]);
}

function listRows() {
  view.lanes = data.lanes.filter((_, place) => laneBoxes[place].checked);
  view.query = byId("search").value.trim().toLowerCase();
  view.chain = chainOf(view.chosen, view.lanes.at(-1));
  byId("chain-choice").hidden = view.chosen === null;
  const kept = matching();
  const flat = byId("critical-only").checked;
  frame.classList.toggle("flat", flat);
  view.rows = flat ? inOrderOfTime(kept) : inOutline(kept);
  const all = tasks.length - summaries.length;
  const found = kept.filter((index) => tasks[index].kind !== "summary").length;
  panel.hidden = view.chosen === null;
  if (!panel.hidden) panel.replaceChildren(...drawPanel(view.chosen, explainedLane()));
  byId("count").textContent = found < all ? `${found.toLocaleString("en")} of ${all.toLocaleString("en")} tasks` : "";
  const main = view.lanes.at(-1)?.name;
  byId("start-heading").textContent = main ? `${main} start` : "Start";
  byId("finish-heading").textContent = main ? `${main} finish` : "Finish";
  table.setAttribute("aria-rowcount", view.rows.length + 1);
  showRows();
  showChain();
}

/** A task in a folded summary is reached at that summary's row. */
function showChain() {
  const places = new Map(view.rows.map((index, place) => [index, place]));
  const placeOf = (index) => {
    let at = index;
    while (at !== undefined && !places.has(at)) at = parents[at];
    return at === index || view.folded.has(at) ? places.get(at) : undefined;
  };
  const middle = 13.5 + 2 * view.lanes.length;
  const middleOf = (index) => (placeOf(index) === undefined ? undefined : placeOf(index) * rowHeight + middle);
  const track = table.tHead.rows[0].cells[3];
  const box = { left: track.offsetLeft, top: table.tHead.offsetHeight, width: track.offsetWidth, height: view.rows.length * rowHeight };
  for (const [side, pixels] of Object.entries(box)) byId("chain").style[side] = `${pixels}px`;
  drawChain(byId("chain"), view.chain, view.lanes.at(-1), middleOf);
}

function showRows() {
  const count = view.rows.length;
  const inView = Math.ceil(innerHeight / rowHeight);
  const top = Math.min(Math.floor(frame.scrollTop / rowHeight), count - inView);
  const first = view.printing ? 0 : Math.max(0, top - SPARE_ROWS);
  const end = view.printing ? count : Math.min(count, first + inView + 2 * SPARE_ROWS);
  const rows = view.rows.slice(first, end).map((index, offset) => {
    const row = drawRow(index, view.lanes, view.query, !view.folded.has(index));
    row.setAttribute("aria-rowindex", first + offset + 2);
    row.classList.toggle("chosen", index === view.chosen);
    row.classList.toggle("driving", view.chain.includes(index));
    return row;
  });
  body.replaceChildren(spacer(first));
  for (const row of [...rows, spacer(count - end)]) body.append(row);
}

function spacer(rows) {
  const row = element("tr", "spacer", element("td"));
  row.style.height = `${rows * rowHeight}px`;
  row.setAttribute("aria-hidden", true);
  return row;
}

function showAxis() {
  const axis = byId("axis");
  frame.style.setProperty("--grid", drawAxis(axis, view.printing ? PRINTED_AXIS_PIXELS : axis.clientWidth));
  showChain();
}

/** The part of the screen in which bars can be seen. */
function barsInView() {
  const left = table.tHead.rows[0].cells[0].getBoundingClientRect().right;
  return { left, right: frame.getBoundingClientRect().left + frame.clientWidth };
}

/** The chosen task's bar stays where it is, or else the bar in view that is nearest the middle. */
function zoomTo(zoom) {
  const [{ left, right }, { top, bottom }] = [barsInView(), frame.getBoundingClientRect()];
  const middle = (Math.max(left, byId("axis").getBoundingClientRect().left) + right) / 2;
  const starts = (bars) =>
    [...body.querySelectorAll(bars)]
      .map((bar) => bar.getBoundingClientRect())
      .filter((box) => box.left >= left && box.left <= right && box.top >= top && box.top <= bottom)
      .map((box) => box.left)
      .sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle));
  const x = starts(".chosen .main")[0] ?? starts(".main")[0] ?? middle;
  const before = byId("axis").getBoundingClientRect();
  frame.style.setProperty("--zoom", zoom);
  const after = byId("axis").getBoundingClientRect();
  frame.scrollLeft += after.left + ((x - before.left) / before.width) * after.width - x;
  view.zoom = zoom;
  byId("zoom-out").disabled = zoom === 1;
  byId("zoom-in").disabled = zoom === MOST_ZOOM;
  showAxis();
}

function fold(indexes, folded) {
  for (const index of indexes) view.folded[folded ? "add" : "delete"](index);
  listRows();
}

/** A filter shows its first match. Once the last is cleared, the chart is as it was. */
function filter() {
  const active = byId("search").value.trim() || byId("critical-only").checked || byId("chain-only").checked;
  if (active) {
    earlier ??= { folded: new Set(view.folded), top: frame.scrollTop, left: frame.scrollLeft, chosen: view.chosen };
    frame.scrollTop = 0;
    fold(summaries, false);
    bringAlongside(body.querySelector("tr:not(.summary, .spacer)"));
  } else if (earlier) {
    const { folded, top, left, chosen } = earlier;
    [view.folded, earlier] = [folded, null];
    listRows();
    frame.scrollTo(left, top);
    showRows();
    if (view.chosen !== chosen && view.chosen !== null) goTo(view.chosen);
  }
}

function clearFilters() {
  byId("search").value = "";
  byId("critical-only").checked = byId("chain-only").checked = false;
  filter();
}

/** Chooses a task, and undoes whatever hides it. */
function goTo(index) {
  if (!matching().includes(index)) clearFilters();
  fold(lineage(parents[index]), false);
  choose(view.rows.indexOf(index));
}

function closePanel() {
  view.chosen = null;
  byId("chain-only").checked = false;
  filter();
  listRows();
}

function showTip(index, lane, x, y) {
  tip.replaceChildren(...drawTip(index, lane));
  tip.hidden = false;
  const below = y + 18 + tip.offsetHeight < innerHeight;
  const right = document.documentElement.clientWidth - tip.offsetWidth - 8;
  tip.style.left = `${Math.max(8, Math.min(x + 14, right))}px`;
  tip.style.top = `${Math.max(8, below ? y + 18 : y - 18 - tip.offsetHeight)}px`;
}

function hideTip() {
  tip.hidden = true;
}

function rowIndex(event) {
  const index = event.target.closest("tr")?.dataset.index;
  return index === undefined ? null : Number(index);
}

function explainPointed(event) {
  if (rowIndex(event) === null || !event.target.closest(".track")) return hideTip();
  const name = event.target.closest(".bar")?.dataset.lane;
  const lane = view.lanes.find((each) => each.name === name) ?? view.lanes.at(-1);
  showTip(rowIndex(event), lane, event.clientX, event.clientY);
}

function choose(place) {
  place = Math.max(0, Math.min(place, view.rows.length - 1));
  view.chosen = view.rows[place];
  if (byId("chain-only").checked) panel.replaceChildren(...drawPanel(view.chosen, explainedLane()));
  else listRows();
  const bottom = table.tHead.offsetHeight + (place + 1) * rowHeight - frame.clientHeight;
  frame.scrollTop = Math.min(Math.max(frame.scrollTop, bottom), place * rowHeight);
  showRows();
  const row = byId(`task-${view.chosen}`);
  table.setAttribute("aria-activedescendant", row.id);
  bringAlongside(row);
  hideTip();
  panel.scrollTop = 0;
  panel.scrollIntoView({ block: "nearest" });
}

/** Unless some of the row's main bar is in view, scrolls sideways until it starts in the middle. */
function bringAlongside(row) {
  const bar = row?.querySelector(".bar.main")?.getBoundingClientRect();
  const { left, right } = barsInView();
  if (bar && (bar.right < left || bar.left > right)) frame.scrollLeft += bar.left - (left + right) / 2;
}

function steer(event) {
  const place = view.rows.indexOf(view.chosen);
  const page = Math.floor(frame.clientHeight / rowHeight) - 2;
  const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, Home: -Infinity, End: Infinity };
  const folds = { ArrowLeft: true, ArrowRight: false };
  if (event.key === "Escape") return closePanel();
  if (event.key in steps && view.rows.length) choose(place + steps[event.key]);
  else if (event.key in folds && tasks[view.chosen]?.kind === "summary") fold([view.chosen], folds[event.key]);
  else return;
  event.preventDefault();
}

function setPrinting(printing) {
  view.printing = printing;
  for (const details of document.querySelectorAll("details.prints")) details.open = printing;
  showRows();
  showAxis();
}

body.addEventListener("click", (event) => {
  const index = rowIndex(event);
  if (index === null) return;
  if (event.target.closest(".name") && tasks[index].kind === "summary") fold([index], !view.folded.has(index));
  else choose(view.rows.indexOf(index));
});
panel.addEventListener("click", (event) => {
  if (event.target.closest(".close")) closePanel();
  const row = event.target.closest("a")?.dataset.row;
  if (row === undefined) return;
  event.preventDefault();
  goTo(Number(row));
  table.focus({ preventScroll: true });
});
body.addEventListener("mousemove", explainPointed);
body.addEventListener("mouseleave", hideTip);
table.addEventListener("keydown", steer);
table.addEventListener("blur", hideTip);
frame.addEventListener("scroll", showRows);
frame.addEventListener("touchmove", hideTip, { passive: true });
frame.addEventListener("wheel", hideTip, { passive: true });
byId("search").addEventListener("input", filter);
byId("critical-only").addEventListener("change", filter);
byId("chain-only").addEventListener("change", filter);
byId("fold").addEventListener("click", () => fold(summaries, true));
byId("unfold").addEventListener("click", () => fold(summaries, false));
byId("zoom-in").addEventListener("click", () => zoomTo(view.zoom * 2));
byId("zoom-out").addEventListener("click", () => zoomTo(view.zoom / 2));
for (const box of laneBoxes) box.addEventListener("change", listRows);
addEventListener("resize", showRows);
addEventListener("resize", showAxis);
addEventListener("beforeprint", () => setPrinting(true));
addEventListener("afterprint", () => setPrinting(false));

byId("fold").disabled = byId("unfold").disabled = summaries.length === 0;
listRows();
zoomTo(1);
