// The column beside the picture: the key, and why the chosen cell has its use.
"use strict";

const line = (name, value, ...before) =>
  el("div.line", {}, before, el("span.name", {}, name), el("span.value", {}, value));

function keyLines(entries) {
  return entries.map(({ name, colour, figure, mark }) => {
    const sample = swatch(colour);
    sample.classList.toggle("thin", mark === "line");
    return line(name, figure, sample);
  });
}

function keyOf({ view, run }) {
  if (!view) return [el("h3", {}, line("Uses", "land")), keyLines(run.key)];
  const entries = view.words.map((name, index) => ({ name, colour: view.colours[index] }));
  if (view.classes.includes(-1)) entries.push({ name: "no value", colour: view.colours.at(-1) });
  const background = `linear-gradient(to right, ${view.colours.slice(0, -1)})`;
  const [low, high] = [0, 1].map((end) => (view.exceeded[end] ? "≤≥"[end] : "") + figure(view.span?.[end]));
  return [
    el("h3", {}, view.caption),
    view.span && [el("div.ramp", { style: { background } }), el("div.small", {}, line(low, high))],
    keyLines(entries.slice(0, 40)),
    entries.length > 40 && el("p.quiet", {}, `and ${figure(entries.length - 40)} more`),
  ];
}

const panelHeading = (colour, name, close) =>
  el("div.line", {}, swatch(colour), el("h2", {}, name), el("button.close", { onclick: close, ariaLabel: "Close" }, "×"));

/** `opened` holds the names of the uses whose rules are unfolded, and is kept up to date. */
function cellPanel(shown, opened, close) {
  const { run, chosen: cell, frame } = shown;
  const use = run.uses[run.use[cell]];
  const earlier = shown.use[cell] !== run.use[cell];
  const then = run.uses[shown.use[cell]]?.name;
  return [
    panelHeading(use?.colour ?? houseColour("ground"), use?.name ?? "no use", close),
    el("div.quiet", {}, [`Cell ${cell}`, ...(run.buildings ? [] : buildingFacts(run.solids, cell))].join(" · ")),
    el("p", { id: "why" }, howItCame(run, cell)),
    earlier && el("p.quiet", {}, `At frame ${figure(frame)} it ${then ? `was ${then}` : "had no use"}.`),
    fitnessPanel(shown, opened),
    conditionsPanel(shown),
  ];
}

function buildingFacts(solids, cell) {
  const own = [...solids.cell.keys()].filter((solid) => solids.cell[solid] === cell);
  if (!own.length) return [];
  const sum = (values) => own.reduce((total, solid) => total + values[solid], 0);
  const storeys = sum(solids.storeys);
  return [`${storeys} storey${storeys > 1 ? "s" : ""}`, `${figure(sum(solids.area), 0)} m² of floor`];
}

/** What gave a cell its use, in a sentence or two. */
function howItCame(run, cell) {
  if (run.pins.includes(cell)) return "It is pinned, so no rule can change it.";
  const feature = run.fixed[cell] && run.fixing.findLast((item) => item.cells.includes(cell));
  if (feature) return `The feature “${feature.name}”, on the Features sheet, fixes it to this use.`;
  const [frame, on, { stages }] = [run.settled[cell], run.use[cell] >= 0, run.history];
  if (!frame && !on) return "No stage has given it a use.";
  const stage = stages.findLast((item) => item.first < frame) ?? stages[0];
  if (!stage) return "It had this use from the start.";
  const when = frame ? `at frame\u00a0${figure(frame)}` : "at the start";
  const fixed = run.fixed[cell] ? ", and fixed it there" : "";
  return `The stage “${stage.name}” ${on ? "gave it this use" : "turned it off"} ${when}${fixed}.`;
}

function fitnessPanel(shown, opened) {
  const { reasons, run, chosen: cell } = shown;
  if (!reasons || (reasons.only ?? cell) !== cell) return null;
  const values = reasons.fitness.map((name) => shown.views.get(name)?.values?.[cell]);
  const most = Math.max(...values.filter(Number.isFinite), reasons.turnOn ?? 0, 1e-9);
  const rows = run.uses.map((use, index) => {
    const own = rulesOn(reasons, cell, index);
    const barred = Number.isNaN(values[index]) || own.some((rule) => rule.amount === -Infinity);
    const width = `${(100 * Math.max(values[index] || 0, 0)) / most}%`;
    const heading = el("summary.line", {},
      el("span.name", {}, use.name),
      el("span.gauge", {}, el("span", { style: { width, background: use.colour } })),
      el("span.value", {}, barred ? "never" : figure(values[index], 1)));
    const list = own.map(({ source, text, amount }) =>
      line([text, el("span.source", {}, source)], signed(amount)));
    const empty = reasons.whole ? "No rule bears on it." : "There are too many rules to list here.";
    const details = el("details", { open: opened.has(use.name) }, heading,
      el("div.reasons", {}, list.length ? list : empty));
    heading.onclick = () => opened[details.open ? "delete" : "add"](use.name);
    return details;
  });
  const caption = `Fitness in the stage “${reasons.stage}”, and what each rule now adds in a frame`;
  const waiting = run.use[cell] < 0 && reasons.turnOn !== null;
  const needs = `A cell takes a use when its fitness reaches ${figure(reasons.turnOn)}.`;
  return [el("h3", {}, caption), rows, waiting && el("p.quiet.small", {}, needs)];
}

/** The rules that bear on a cell's fitness for a use, the strongest first. */
function rulesOn({ rules, ends, cells, amounts }, cell, use) {
  const found = rules.flatMap(([of, source, text], rule) => {
    const at = search(cells, cell, ends[rule], ends[rule + 1]);
    const bears = of === use && at < ends[rule + 1] && cells[at] === cell;
    return bears ? [{ source, text, amount: amounts[at] }] : [];
  });
  return found.sort((one, other) => Math.abs(other.amount) - Math.abs(one.amount) || 0);
}

function signed(amount) {
  if (amount === -Infinity) return "never";
  return (amount < 0 ? "−" : "+") + figure(Math.abs(amount), Math.abs(amount) < 0.095 ? 3 : 2);
}

function conditionsPanel({ views, reasons, chosen: cell }) {
  const lines = [...views.values()]
    .filter((view) => view.classes[cell] >= 0 && !reasons?.fitness.includes(view.name))
    .map((view) => line(view.caption, view.values ? figure(view.values[cell]) : view.words[view.classes[cell]]));
  return lines.length > 0 && [el("h3", {}, "Conditions"), el("div.small", {}, lines)];
}
