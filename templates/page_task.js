// The chosen task's panel: why it is where it is, what it waits for, and what waits for it.

const parents = findParents();
const successors = data.tasks.map(() => []);
for (const [index, task] of data.tasks.entries()) {
  for (const [row, words] of task.links) successors[row]?.push([index, words]);
}

function findParents() {
  const latestAtDepth = [];
  return data.tasks.map((task, index) => {
    latestAtDepth[task.depth] = index;
    return latestAtDepth[task.depth - 1];
  });
}

/** A task and the summaries above it, nearest first. */
function lineage(index) {
  return index === undefined ? [] : [index, ...lineage(parents[index])];
}

/** A task's links and those of its summaries, as [row, words]. `linksOf` gives one row's own. */
function linksThrough(index, linksOf) {
  const words = (text, at) => data.texts[text] + (at === index ? "" : `, through “${data.tasks[at].name}”`);
  return lineage(index).flatMap((at) => linksOf(at).map(([row, text]) => [row, words(text, at)]));
}

/** The links, and those of `rows` that no link accounts for: they take turns on a resource. */
function withTurns(links, rows, words) {
  const linked = new Set(links.map(([row]) => row));
  const turns = rows.filter((row) => !lineage(row).some((at) => linked.has(at)));
  return [...links, ...turns.map((row) => [row, words(row)])];
}

function drawPanel(index, lane) {
  const holderOf = (row) => barOf(lane, row)?.holder ?? -1;
  const turn = (row) => `No link. ${barOf(lane, row).facts[barOf(lane, row).facts.indexOf("Held by") + 1]}`;
  const holders = [holderOf(index)].filter((row) => row >= 0);
  const held = [...data.tasks.keys()].filter((row) => holderOf(row) === index);
  const before = withTurns(linksThrough(index, (at) => data.tasks[at].links), holders, () => turn(index));
  const after = withTurns(linksThrough(index, (at) => successors[at]), held, turn);
  const [name, dates, reasons] = drawTip(index, lane);
  const place = lineage(parents[index]).reverse().map((at) => data.tasks[at].name);
  const close = element("button", "close", "×");
  close.setAttribute("aria-label", "Close");
  return [
    element("header", "", close, name, element("p", "muted", [data.tasks[index].id, place.join(" › ")].filter(Boolean).join(" · "))),
    element("div", "", element("h3", "", "Why it is here"), reasons, dates),
    drawNeighbours("It waits for", before, lane, holders, "holds it"),
    drawNeighbours("Waiting for it", after, lane, held, "held by it"),
  ];
}

/** Those in `driving` come first, with the tag. */
function drawNeighbours(heading, links, lane, driving, tag) {
  const drives = ([row]) => Number(driving.includes(row));
  const items = [...links].sort((a, b) => drives(b) - drives(a)).map(([row, words]) => {
    if (row < 0) return element("li", "muted", words);
    const link = element("a", "", data.tasks[row].name);
    link.href = "#schedule";
    link.dataset.row = row;
    const bar = barOf(lane, row);
    const mark = driving.includes(row) ? element("span", "tag", tag) : "";
    const details = [data.tasks[row].id, words, bar && spanOf(bar)].filter(Boolean).join(" · ");
    return element("li", "", link, " ", mark, element("p", "muted", details));
  });
  const list = element("div", "", element("h3", "", heading), items.length ? element("ul", "", ...items) : "Nothing");
  list.setAttribute("role", "group");
  list.setAttribute("aria-label", heading);
  return list;
}
