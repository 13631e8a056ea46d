// What a click on a building tells, where a stage has placed buildings on plots.
"use strict";

/** The solids of a building, from the lowest up. */
const partsOfBuilding = ({ solids }, building) =>
  [...solids.building.keys()].filter((solid) => solids.building[solid] === building);

/** The middle of its highest roof. */
function summitOf(run, building) {
  const solid = partsOfBuilding(run, building).at(-1);
  const [west, south, east, north] = run.solids.shapes.boxes.subarray(4 * solid);
  return [(west + east) / 2, (south + north) / 2, run.solids.top[solid] + run.solids.rise[solid]];
}

function buildingPanel(shown, opened, close) {
  const { run, building, chosen: cell } = shown;
  const { buildings } = run;
  const use = run.uses[buildings.use[building]];
  const plot = buildings.plot[building] >= 0 && `plot ${buildings.plot[building] + 1}`;
  return [
    panelHeading(use.colour, buildings.types[buildings.type[building]] || use.name, close),
    el("div.quiet", {}, [use.name, `building ${building + 1}`, plot].filter(Boolean).join(" · ")),
    el("div.facts", {}, buildingFigures(run, building).map(([name, value]) => line(name, value))),
    el("h3", {}, "Why it stands here"),
    el("p", { id: "why" }, `It takes its use from cell ${cell}. ${howItCame(run, cell)}`),
    fitnessPanel(shown, opened),
    conditionsPanel(shown),
  ];
}

/** Names and figures. The floor area of a building with several uses is given for each. */
function buildingFigures(run, building) {
  const { solids, buildings, uses } = run;
  const [parts, floors] = [partsOfBuilding(run, building), new Map()];
  for (const part of parts) floors.set(solids.use[part], (floors.get(solids.use[part]) ?? 0) + solids.area[part]);
  const of = (name) => buildings[name][building];
  const area = (value) => `${figure(value, 0)} m²`;
  return [
    ["Storeys", figure(of("storeys"), 0) + (solids.level[parts[0]] < 0 ? ", with lower ground" : "")],
    ["Height above entrance", `${figure((of("top") - of("entrance")) / 100, 1)} m`],
    ["Floor area", area([...floors.values()].reduce((sum, value) => sum + value))],
    ...(floors.size > 1 ? [...floors].map(([use, value]) => [`\u2003${uses[use].name}`, area(value)]) : []),
    of("dwellings") > 0 && ["Dwellings", figure(of("dwellings"), 0)],
    ["Footprint", area(of("footprint"))],
    of("plotArea") > 0 && ["Plot", area(of("plotArea"))],
    ["Entrance level", `${figure(of("entrance") / 100, 1)} m`],
  ].filter(Boolean);
}
