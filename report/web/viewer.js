// The page as a whole: what is shown, and the controls that change it.
"use strict";

class Viewer {
  /** `stop` is the slider's place, and `standing` is how many solids stand at its frame. */
  shown = {
    ground: null, works: null, run: null, reasons: null, view: null, chosen: -1, building: -1, stop: 0, standing: 0,
  };
  opened = new Set();
  colourBy = "";
  /** What a click on a cell, or on a solid, does. */
  tapped = ({ cell, solid }) => this.choose(cell, solid);
  chose = () => {};

  constructor() {
    this.views = { plan: new PlanView(byId("plan"), this.shown) };
    try {
      this.views.model = new ModelView(byId("model"), this.shown);
    } catch (error) {
      this.noModel = `The model cannot be drawn. ${error.message}`;
      byId("show-model").disabled = true;
    }
    for (const [name, view] of Object.entries(this.views)) {
      byId(`show-${name}`).onclick = () => this.open(name);
      followGestures(view.canvas, view, {
        moved: () => this.redraw(false),
        tapped: (across, down) => this.tapped(view.pick(across, down)),
      });
    }
    const moving = (move) => () => (move(), this.redraw(false));
    byId("zoom-in").onclick = moving(() => this.view.zoom(1.5, 0, 0));
    byId("zoom-out").onclick = moving(() => this.view.zoom(1 / 1.5, 0, 0));
    byId("zoom-fit").onclick = moving(() => this.view.fit());
    byId("slider").oninput = ({ target }) => this.seek(target.valueAsNumber);
    byId("colour-by").onchange = ({ target }) => this.recolour(target.value);
    byId("histomap").onclick = (event) => {
      this.choose(histomapCell(byId("histomap"), this.shown.run, event));
      if (this.shown.chosen >= 0) byId("window").scrollIntoView({ block: "center" });
    };
    new ResizeObserver(() => windowSize() !== this.size && this.redraw(false)).observe(byId("window"));
    new ResizeObserver(() => this.shown.run && this.drawCharts()).observe(byId("growth"));
  }

  /** Takes a run, with its ground and works unless as before. The slider follows if at its end. */
  show({ ground, works, run, reasons }) {
    const { shown } = this;
    const before = shown.ground;
    const following = !shown.run || shown.frame === shown.run.history.frames.at(-1);
    if (ground) Object.assign(shown, { ground: readyGround(ground), chosen: -1 });
    if (works) shown.works = { ...works, marks: works.marks.map(readyMark), planMarks: works.planMarks.map(readyMark) };
    // A new run may have other buildings, and then only the chosen one's cell stays chosen.
    if (shown.chosen < 0 || run.buildings?.cell[shown.building] !== shown.chosen) shown.building = -1;
    Object.assign(shown, { run: readyRun(run), reasons, use: null });
    shown.views = new Map([...shown.ground.views, ...run.views].map((view) => [view.name, view]));
    if (String(before?.bounds) !== String(shown.ground.bounds)) this.fitted = new Set();
    const last = run.history.frames.length - 1;
    byId("slider").max = last;
    if (!this.view) this.open(this.views.model ? "model" : "plan");
    const names = [...shown.views.keys()].map((name) => [name, name]);
    setOptions(byId("colour-by"), [["", "use"], ...names], this.colourBy);
    this.seek(following ? last : Math.min(shown.stop, last));
    this.recolour(this.colourBy);
    this.showWords();
    this.drawCharts();
  }

  open(name) {
    this.view = this.views[name];
    for (const other of ["model", "plan"]) {
      byId(other).hidden = other !== name;
      byId(`show-${other}`).setAttribute("aria-pressed", other === name);
    }
    fill(byId("hint"), this.noModel && `${this.noModel} `, this.view.hint);
    this.redraw(true);
  }

  /** The name is kept, for a live run may lack that view for a while. */
  recolour(name) {
    this.colourBy = name;
    this.shown.view = this.shown.views.get(name) ?? null;
    fill(byId("key"), keyOf(this.shown));
    this.redraw(true);
  }

  /** Goes to a stop of the slider, by playing the changes forward to it. */
  seek(stop) {
    const { shown } = this;
    const { history, solids, use } = shown.run;
    const last = history.frames.length - 1;
    if (stop === last) shown.use = use;
    else {
      if (!shown.use || stop < shown.stop) Object.assign(shown, { use: history.first.slice(), stop: 0 });
      for (let i = history.ends[shown.stop]; i < history.ends[stop]; i++) {
        shown.use[history.cells[i]] = history.uses[i];
      }
    }
    const frame = history.frames[stop];
    const standing = search(solids.from, frame + 1);
    Object.assign(shown, { stop, frame, standing });
    byId("slider").value = stop;
    byId("frame").value = `Frame ${figure(frame, 0)} of ${figure(history.frames[last], 0)}`;
    this.showCell();
    this.redraw(true);
  }

  choose(cell, solid) {
    const { run } = this.shown;
    this.shown.chosen = cell;
    this.shown.building = (run.buildings && run.solids.building[solid]) ?? -1;
    this.opened = new Set([run.uses[run.use[cell]]?.name]);
    this.showCell();
    byId("cell").parentElement.scrollTop = 0;
    this.chose();
    this.redraw(true);
  }

  showCell() {
    const panel = byId("cell");
    panel.hidden = this.shown.chosen < 0;
    const panelOf = this.shown.building < 0 ? cellPanel : buildingPanel;
    fill(panel, !panel.hidden && panelOf(this.shown, this.opened, () => this.choose(-1)));
  }

  showWords() {
    const { ground, works, run } = this.shown;
    const met = run.brief.every((item) => item.met);
    const verdict = el(met ? "a.met" : "a.missed", { href: "#brief" }, `brief: ${briefInShort(run)}`);
    const limits = run.limits.length > 0 && [" · ", el("a.quiet", { href: "#notes" }, "simplified")];
    const cells = `${figure(ground.count, 0)} cells`;
    fill(byId("title"), run.title);
    fill(byId("subtitle"), cells, run.brief.length > 0 && [" · ", verdict], limits);
    fill(byId("headline"), figures(run.headline));
    fill(byId("site-key"), el("h3", {}, "Site"), keyLines([...run.layoutKey, ...works.key, ...ground.key]));
    fill(byId("credits"), ground.credits.join(" · "));
    fill(byId("growth-key"), run.uses.map((use) => el("span", {}, swatch(use.colour), use.name)));
    fill(byId("made"), run.made);
    const { cells: lines, ever_on: all } = run.history.histomap;
    const sampled = `${lines.length} of ${figure(all, 0)} cells are shown, evenly sampled. `;
    fill(byId("sampled"), lines.length < all && sampled, all > 0 && "Click a line to find its cell.");
    for (const show of [showBrief, showSchedule, showRoses, showStages, showNotes]) show(run);
  }

  drawCharts() {
    const { run } = this.shown;
    const empty = !run.history.histomap.ever_on || run.history.frames.length < 2;
    byId("growth").hidden = byId("persistence").hidden = empty;
    if (empty) return;
    drawShares(byId("shares"), run);
    drawHistomap(byId("histomap"), run);
  }

  /** Draws once before the screen next changes. Unless `changed`, only the viewpoint has moved. */
  redraw(changed) {
    if (!this.shown.run) return;
    this.changed ||= changed;
    byId("window").setAttribute("aria-busy", true);
    this.asked ||= requestAnimationFrame(() => {
      const { view, changed } = this;
      this.asked = this.changed = false;
      if (!this.fitted.has(view)) view.fit();
      this.fitted.add(view);
      view.draw(changed);
      this.size = windowSize();
      const length = roundStep(50 * view.pixel);
      fill(byId("scale"), `${figure(length)} m`).style.width = `${length / view.pixel}px`;
      byId("north").style.transform = `rotate(${view.north}deg)`;
      byId("window").setAttribute("aria-busy", false);
    });
  }
}

const windowSize = () => `${byId("window").clientWidth} × ${byId("window").clientHeight}`;

/** Gives a list its [value, text] choices. One that has them already is left alone, and open. */
function setOptions(select, choices, value = select.value) {
  const had = [...select.options].map((option) => [option.value, option.textContent]);
  if (JSON.stringify(had) !== JSON.stringify(choices)) {
    fill(select, choices.map(([value, text]) => el("option", { value }, text)));
  }
  const wanted = choices.some((choice) => choice[0] === value) ? value : choices[0][0];
  if (select.value !== wanted) select.value = wanted;
}

const readyMark = (mark) => ({ ...mark, shapes: new Shapes(mark.shapes) });

/** The data of ground.py, with lengths in metres and shapes that can be drawn. */
function readyGround(ground) {
  const { cells, centres } = ground;
  return {
    ...ground,
    count: cells.count,
    cellSize: cells.size,
    cells: cells.grid ? new GridCells(cells.grid) : new OutlinedCells(cells.shapes),
    centres: { x: metres(centres.x), y: metres(centres.y), z: metres(centres.z) },
    boundary: readyMark(ground.boundary),
    known: new Shapes(ground.known),
    shade: ground.shade && shadeImage(ground.shade),
    contours: ground.contours.map(readyMark),
    features: ground.features.map(readyMark),
    roads: ground.roads.map(readyMark),
    town: readyMark(ground.town),
  };
}

/** Likewise the data of run.py. */
function readyRun(run) {
  const { shapes, bottom, floor, top, rise } = run.solids;
  const levels = { bottom: metres(bottom), floor: metres(floor), top: metres(top), rise: metres(rise) };
  const solids = { ...run.solids, ...levels, shapes: new Shapes(shapes) };
  const [land, outlines, streets] = [run.land, run.outlines, run.streets].map((marks) => marks?.map(readyMark));
  return { ...run, solids, pitches: readyMark(run.pitches), land, outlines, streets };
}
