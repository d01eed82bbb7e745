// Builds the Gantt chart's elements. Users' text only ever becomes text nodes.

const data = JSON.parse(document.getElementById("gantt-data").textContent);
const [ON_CHAIN, OFTEN_CRITICAL] = [1, 2];
const percent = (share) => `${100 * share}%`;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** A task's bar in one lane, or null. Bars travel as arrays, to keep large pages small. */
function barOf(lane, index) {
  if (!lane?.bars[index]) return null;
  const [left, right, start, finish, critical, buffer, facts, holder, hold] = lane.bars[index];
  const text = (number) => data.texts[number];
  const dates = { start: text(start), finish: text(finish) };
  return { left, right, ...dates, critical, buffer, facts: facts.map(text), holder, hold: text(hold) };
}

function spanOf(bar) {
  return bar.start === bar.finish ? bar.start : `${bar.start} – ${bar.finish}`;
}

function drawRow(index, lanes, query, unfolded) {
  const task = data.tasks[index];
  const main = barOf(lanes.at(-1), index);
  const twist = element(task.kind === "summary" ? "button" : "span", "twist");
  const label = element("span", "label", element("span", "id", task.id), ...marked(task.name, query));
  const name = element("td", "name", element("div", "", twist, label));
  name.title = task.name;
  name.style.setProperty("--depth", task.depth);
  const row = element(
    "tr",
    task.kind,
    name,
    element("td", "date", main?.start ?? ""),
    element("td", "date", main?.finish ?? ""),
    element("td", "track", ...lanes.map((_, place) => drawBar(index, lanes, place))),
  );
  row.id = `task-${index}`;
  row.dataset.index = index;
  row.setAttribute("aria-level", task.depth + 1);
  if (task.kind === "summary") {
    row.setAttribute("aria-expanded", unfolded);
    twist.setAttribute("aria-label", unfolded ? "Fold" : "Unfold");
    twist.tabIndex = -1;
  }
  return row;
}

function marked(text, query) {
  const at = query ? text.toLowerCase().indexOf(query) : -1;
  if (at < 0) return [text];
  const end = at + query.length;
  return [text.slice(0, at), element("mark", "", text.slice(at, end)), text.slice(end)];
}

function drawBar(index, lanes, place) {
  const bar = barOf(lanes[place], index);
  if (!bar) return "";
  const drawn = element("div", `bar ${lanes[place].name.toLowerCase()}`);
  const main = place === lanes.length - 1;
  drawn.classList.toggle("main", main);
  drawn.classList.toggle("critical", main && bar.critical === ON_CHAIN);
  drawn.classList.toggle("often", main && bar.critical === OFTEN_CRITICAL);
  drawn.dataset.lane = lanes[place].name;
  drawn.style.top = `${12.5 - 2 * lanes.length + 4 * place}px`;
  drawn.style.left = percent(bar.left);
  if (data.tasks[index].kind !== "milestone") drawn.style.width = percent(bar.right - bar.left);
  if (bar.buffer) {
    drawn.append(element("div", "buffer"));
    drawn.firstChild.style.width = percent(bar.buffer);
  }
  return drawn;
}

/** Labels the axis with the finest scale that fits, and returns the rows' background. */
function drawAxis(axis, pixels) {
  const room = ([left, right]) => (right - left) * pixels;
  const fits = (band, label) => room(band) >= 6 + 6.2 * label.length;
  const roomy = ([, bands]) => bands.slice(1, -1).every((band) => room(band) >= 26 && fits(band, band[2]));
  const [groups, bands] = data.scales.findLast(roomy) ?? data.scales[0];
  const label = (tier) => (band) => {
    const [left, right, text] = band;
    const drawn = element("div", tier, [text, text.split(" ")[0], ""].find((each) => fits(band, each)) ?? "");
    Object.assign(drawn.style, { left: percent(left), width: percent(right - left) });
    return drawn;
  };
  axis.replaceChildren(...groups.map(label("upper")), ...bands.map(label("lower")));

  const line = (share, look) => `<line x1="${percent(share)}" x2="${percent(share)}" y2="100%" ${look}/>`;
  const lines = bands.map(([left]) => line(left, 'stroke="#e9eef4"'));
  if (data.deadline !== null) lines.push(line(data.deadline, 'stroke="#d1584a" stroke-dasharray="4"'));
  const picture = `<svg xmlns="http://www.w3.org/2000/svg">${lines.join("")}</svg>`;
  return `url("data:image/svg+xml,${encodeURIComponent(picture)}")`;
}

/** A task's dates in every lane, and why its bar in the `explained` lane lies where it does. */
function drawTip(index, explained) {
  const task = data.tasks[index];
  const dates = element("dl");
  for (const lane of data.lanes) {
    const bar = barOf(lane, index);
    if (!bar) continue;
    const stress = lane === explained ? "explained" : "";
    const key = element("span", "key", element("i", lane.name.toLowerCase()), lane.name);
    dates.append(element("dt", stress, key), element("dd", stress, spanOf(bar)));
  }
  const facts = barOf(explained, index)?.facts ?? [];
  if (task.difference) facts.push("Before levelling", task.difference);
  const reasons = element("dl", "", ...facts.map((text, at) => element(at % 2 ? "dd" : "dt", "", text)));
  return [element("strong", "", task.name), dates, facts.length ? reasons : ""];
}
