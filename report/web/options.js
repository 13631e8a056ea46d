// The page of a batch: filters, a plot of any two measures, two options side by side, thumbnails.
"use strict";

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return fill(element, ...children);
}

/** Round ticks over some values, and a function from a value to a place between two pixels. */
function axis(values, from, to) {
  const [least, most] = values.length ? [Math.min(...values), Math.max(...values)] : [0, 1];
  const margin = 0.06 * (most - least || Math.abs(most) || 1);
  const [low, high] = [least - margin, most + margin];
  const step = roundStep(((high - low) * 70) / Math.abs(to - from));
  const ticks = [];
  for (let n = Math.ceil(low / step); n * step <= high; n++) ticks.push(n * step);
  return { ticks, place: (value) => from + ((value - low) / (high - low)) * (to - from) };
}

class OptionsPage {
  constructor(data) {
    this.data = data;
    this.names = data.measures;
    const unbeaten = data.options.filter((option) => option.unbeaten);
    this.chosen = [...new Set([unbeaten[0], unbeaten.at(-1), ...data.options])].slice(0, 2);
    this.cards = new Map(data.options.map((option) => [option, this.button(option)]));
    this.writeHead(unbeaten.length);
    this.writeControls();
    this.writeFindings();
    new ResizeObserver(() => this.drawPlot()).observe(byId("plot"));
    this.show();
  }

  settingsText(option) {
    return this.data.settings.map((name, n) => `${name}=${option.settings[n]}`).join(", ");
  }

  writeHead(unbeaten) {
    const { title, options, failed, goalsText, uses, credits } = this.data;
    fill(byId("title"), title);
    fill(byId("credits"), credits.join(" · "));
    fill(
      byId("lead"),
      `${options.length} options${failed.length ? `, and ${failed.length} that failed` : ""}. `,
      el("span.star", {}, `★ ${unbeaten} unbeaten`),
      `: no other option has ${goalsText}.`,
    );
    fill(byId("uses"), uses.map(([name, colour]) => el("li", {}, swatch(colour), name)));
  }

  writeControls() {
    const { goals, settings, options } = this.data;
    const onchange = () => this.show();
    const choices = (names) => names.map((name, value) => el("option", { value }, name));
    const any = (word) => el("option", { value: "" }, word);
    for (const [id, value] of [["across", goals[0] ?? 0], ["up", goals[1] ?? (goals[0] ? 0 : 1)]]) {
      Object.assign(fill(byId(id), choices(this.names)), { value, onchange });
    }
    fill(byId("sort"), any("number"), choices(this.names)).onchange = onchange;
    this.onlyUnbeaten = el("input", { type: "checkbox", id: "only-unbeaten", onchange });
    this.bySetting = settings.map((_, n) => {
      const values = [...new Set(options.map((option) => option.settings[n]))];
      const items = values.map((value) => el("option", { value }, value));
      return el("select", { onchange }, any("any"), items);
    });
    this.limited = el("select", { id: "limited", onchange }, choices(this.names));
    this.ends = ["least", "most"].map((id) =>
      el("input", { type: "number", step: "any", id, placeholder: `at ${id}`, ariaLabel: `at ${id}`, oninput: onchange }),
    );
    fill(
      byId("filters"),
      el("label.tick", {}, this.onlyUnbeaten, "Only the unbeaten"),
      this.bySetting.map((list, n) => list.length > 2 && el("label", {}, settings[n], list)),
      el("label", {}, "Limit", this.limited),
      el("div.ends", {}, this.ends),
    );
  }

  writeFindings() {
    const { maps, agreement, failed } = this.data;
    const percent = (share) => el("td.number", {}, share === null ? "–" : `${figure(100 * share, 0)}%`);
    fill(byId("maps"), maps.map(([name, note, src]) =>
      el("figure.card", {}, el("img", { src, alt: name }), name, el("span.small.quiet", {}, note))));
    const heads = ["with the same value", "with different values"].map((text) => el("th.number", {}, text));
    fill(
      byId("agreement"),
      agreement.length > 0 && el("tr", {}, el("th", {}, "Two options give a place the same use"), heads),
      agreement.map(([name, ...shares]) => el("tr", {}, el("td", {}, name), shares.map(percent))),
    );
    byId("failures").hidden = !failed.length;
    fill(byId("failed"), failed.map((option) =>
      el("tr", {}, [option.number, this.settingsText(option), option.error].map((text) => el("td", {}, text)))));
  }

  face(option) {
    return [
      el("img", { src: option.picture, alt: `The plan of option ${option.number}`, loading: "lazy" }),
      el("span", {}, `Option ${option.number} `, option.unbeaten && el("span.star", {}, "★")),
      el("span.small.quiet", {}, this.settingsText(option)),
    ];
  }

  button(option) {
    const onclick = () => this.choose(option);
    return el("button.card", { onclick }, this.face(option), el("span.small.value"));
  }

  choose(option) {
    if (!this.chosen.includes(option)) this.chosen = [this.chosen.at(-1), option];
    this.show();
  }

  shown() {
    const [least, most] = this.ends.map((input) => input.valueAsNumber);
    return this.data.options.filter((option) => {
      const value = option.measures[this.limited.value];
      const within = value === null ? isNaN(least) && isNaN(most) : !(value < least || value > most);
      const matches = this.bySetting.every((list, n) => ["", option.settings[n]].includes(list.value));
      return within && matches && (option.unbeaten || !this.onlyUnbeaten.checked);
    });
  }

  show() {
    const shown = this.shown();
    const by = byId("sort").value;
    if (by !== "") shown.sort((a, b) => (b.measures[by] ?? -Infinity) - (a.measures[by] ?? -Infinity) || 0);
    for (const option of shown) {
      const card = this.cards.get(option);
      card.setAttribute("aria-pressed", this.chosen.includes(option));
      fill(card.lastChild, `${this.names[by || 0]} ${figure(option.measures[by || 0])}`);
    }
    fill(byId("cards"), shown.map((option) => this.cards.get(option)));
    fill(byId("count"), `${shown.length} of ${this.data.options.length} pass the filters.`);
    this.drawPlot();
    this.showPair();
  }

  showPair() {
    const warnings = (option) => option.warnings.map((text) => el("span.small.missed", {}, text));
    fill(byId("pair"), this.chosen.map((option) => el("figure.card", {}, this.face(option), warnings(option))));
    const rows = this.names.map((name, n) => {
      const values = this.chosen.map((option) => option.measures[n]);
      const cells = values.map((value) => el("td.number", {}, figure(value)));
      return values.some(Boolean) && el("tr", {}, el("td", {}, name), cells);
    });
    const heads = this.chosen.map((option) => el("th.number", {}, `Option ${option.number}`));
    fill(byId("differences"), el("tr", {}, el("th"), heads), rows);
  }

  drawPlot() {
    const [across, up] = [byId("across").value, byId("up").value];
    const placed = (option) => option.measures[across] !== null && option.measures[up] !== null;
    const all = this.data.options.filter(placed);
    const { width, height } = byId("plot").getBoundingClientRect();
    const [left, foot] = [58, height - 24];
    const x = axis(all.map((option) => option.measures[across]), left, width - 16);
    const y = axis(all.map((option) => option.measures[up]), foot, 8);
    const rank = (option) => option.unbeaten + 2 * this.chosen.includes(option);
    const dots = this.shown().filter(placed).sort((a, b) => rank(a) - rank(b)).map((option) => {
      const [cx, cy] = [x.place(option.measures[across]), y.place(option.measures[up])];
      const chosen = this.chosen.includes(option);
      const kinds = `${option.unbeaten ? "unbeaten" : ""} ${chosen ? "chosen" : ""}`;
      const tip = svg("title", {}, `Option ${option.number}: ${this.settingsText(option)}`);
      const dot = svg("circle", { cx, cy, r: chosen ? 6 : 4.5, class: kinds }, tip);
      dot.onclick = () => this.choose(option);
      return [dot, chosen && svg("text", { x: cx + 10, y: cy - 8, class: "name" }, option.number)];
    });
    fill(
      byId("plot"),
      x.ticks.map((tick) => [
        svg("line", { x1: x.place(tick), x2: x.place(tick), y1: 8, y2: foot }),
        svg("text", { x: x.place(tick), y: height - 6, "text-anchor": "middle" }, figure(tick)),
      ]),
      y.ticks.map((tick) => [
        svg("line", { x1: left, x2: width - 16, y1: y.place(tick), y2: y.place(tick) }),
        svg("text", { x: left - 8, y: y.place(tick) + 4, "text-anchor": "end" }, figure(tick)),
      ]),
      dots,
    );
    fill(byId("plot-key"), `${this.names[up]} against ${this.names[across]}. Red options are unbeaten.`);
  }
}

pageData().then((data) => new OptionsPage(data));
