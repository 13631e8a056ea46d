// The plan on a canvas. The plan view shows it, and the model wears it on its ground.
//
// A sheet is { pen, box, pixel }: a context whose units are metres, the part of the site that it
// shows, and the metres in a pixel. `shown` is the state that viewer.js keeps.
"use strict";

const MOST_SHADOWS = 4000;

/** Everything that lies on the ground. */
function paintGround(sheet, shown, { relief }) {
  const { pen, box, pixel } = sheet;
  const { ground, run } = shown;
  pen.lineJoin = pen.lineCap = "round";
  pen.fillStyle = houseColour("ground");
  pen.fill(ground.boundary.shapes.path(), "evenodd");
  const finished = run.land && !shown.view && shown.frame >= run.landFrom;
  if (!finished) ground.cells.fill(pen, box, ...cellColours(shown));
  for (const mark of ground.features) if (mark.under) paintMark(sheet, mark);
  if (finished) for (const mark of run.land) paintMark(sheet, mark);
  if (relief && !finished && ground.cellSize / pixel > 6) {
    Object.assign(pen, { strokeStyle: houseColour("ink"), lineWidth: 0.5 * pixel });
    faded(pen, Math.min(0.4, 0.05 + ground.cellSize / pixel / 250), () => ground.cells.stroke(pen, box));
  }
  pen.save();
  if (relief) pen.clip(ground.known.path(), "evenodd");
  if (relief && ground.shade) {
    const [west, south, east, north] = ground.bounds;
    faded(pen, shown.view ? 0.4 : 1, () => {
      pen.drawImage(ground.shade, west, south, east - west, north - south);
    });
  }
  for (const mark of ground.contours) paintMark(sheet, mark);
  pen.restore();
  if (relief || ground.town.ground) fadeSurroundings(sheet, ground);
  for (const mark of ground.features) if (!mark.under) paintMark(sheet, mark);
  const works = worksOf(shown);
  const streets = works && run.kerbed ? [] : run.streets;
  for (const mark of ground.roads) paintMark(sheet, mark);
  faded(pen, shown.frame < run.layoutFrom ? 0.15 : 1, () => {
    for (const mark of [...run.outlines, ...streets]) paintMark(sheet, mark);
  });
  for (const mark of (relief ? works?.planMarks : works?.marks) ?? []) paintMark(sheet, mark);
}

/** The finished ground, from the frame at which all that it is made for is there. */
function worksOf({ works, run, frame }) {
  return works.meshes.length > 0 && frame >= Math.max(run.layoutFrom, run.landFrom) ? works : null;
}

function fadeSurroundings({ pen, box: [west, south, east, north] }, { boundary, town }) {
  const outside = boundary.shapes.path();
  outside.rect(west, south, east - west, north - south);
  pen.fillStyle = town.ground ?? houseColour("paper");
  faded(pen, 0.55, () => pen.fill(outside, "evenodd"));
}

/** Each cell's class, and each class's colour. Land takes only a tint under its building. */
function cellColours({ view, use, run, frame }) {
  if (view) return [(cell) => view.classes[cell], view.colours];
  const count = run.uses.length;
  const colours = [...run.uses.map((item) => item.colour), ...run.uses.map((item) => item.tint)];
  const covered = (cell) =>
    run.uses[use[cell]].built
      ? run.solids.cell.length > 0 && Math.max(run.settled[cell], run.landFrom) <= frame
      : frame >= run.layoutFrom;
  const classOf = (cell) => (use[cell] < 0 ? -1 : use[cell] + (covered(cell) ? count : 0));
  return [classOf, [...colours, null]];
}

/** Each solid's class, and each class's colour: that of walls, or of `tiled` roofs. */
function solidColours({ view, run: { solids, uses } }, tiled = false) {
  if (view) return [(solid) => view.classes[solids.cell[solid]], view.colours];
  return [(solid) => solids.use[solid], uses.map((item) => (tiled ? item.roof : item.colour))];
}

function faded(pen, alpha, paint) {
  pen.save();
  pen.globalAlpha *= alpha;
  paint();
  pen.restore();
}

function paintMark({ pen, box, pixel }, mark) {
  faded(pen, mark.alpha ?? 1, () => {
    const width = Math.max((mark.pixels ?? 1) * pixel, mark.metres ?? 0) + (mark.kerb ?? 0) * pixel;
    Object.assign(pen, { fillStyle: mark.fill, strokeStyle: mark.stroke, lineWidth: width });
    pen.setLineDash((mark.dashes ?? []).map((dash) => dash * pixel));
    const reach = box.map((side, index) => side + (index < 2 ? -width : width));
    for (const path of mark.shapes.paths(mark.shapes.within(reach))) {
      if (mark.fill) pen.fill(path, "evenodd");
      if (mark.stroke) pen.stroke(path);
    }
  });
}

function paintTown({ pen, box, pixel }, { ground: { town, shadow } }) {
  const seen = town.shapes.within(box);
  if (seen.length <= MOST_SHADOWS) paintShadows(pen, town.shapes, seen, (row) => town.heights[row], shadow, 0.12);
  town.shapes.fill(pen, seen, () => 0, [town.fill]);
  Object.assign(pen, { strokeStyle: houseColour("quiet"), lineWidth: 0.5 * pixel });
  for (const path of town.shapes.paths(seen)) pen.stroke(path);
}

function paintBuildings(sheet, shown) {
  const { pen, box, pixel } = sheet;
  const { solids, pitches } = shown.run;
  const seen = solids.shapes.within(box, shown.standing);
  const large = shown.ground.cellSize / pixel > 4;
  const heightOf = (solid) => {
    const storey = (solids.top[solid] - solids.floor[solid]) / solids.storeys[solid];
    return storey * (solids.level[solid] + solids.storeys[solid]) + solids.rise[solid] / 2;
  };
  if (large && !shown.view && seen.length <= MOST_SHADOWS) {
    paintShadows(pen, solids.shapes, seen, heightOf, shown.ground.shadow, 0.22);
  }
  const paint = (shapes, rows, classOf, colours) => {
    shapes.fill(pen, rows, classOf, colours);
    if (!large) return;
    Object.assign(pen, { strokeStyle: houseColour("ink"), lineWidth: 0.6 * pixel });
    faded(pen, Math.min(0.75, shown.ground.cellSize / pixel / 16), () => {
      for (const path of shapes.paths(rows)) pen.stroke(path);
    });
  };
  // A part that stands on another is painted over it, whatever their uses.
  const stacked = (solid) => solid > 0 && solids.building[solid] === solids.building[solid - 1];
  for (const upper of [false, true]) {
    paint(solids.shapes, seen.filter((solid) => stacked(solid) === upper), ...solidColours(shown));
  }
  const [classOf, colours] = solidColours(shown, true);
  const sides = pitches.shapes.within(box).filter((side) => pitches.solid[side] < shown.standing);
  paint(pitches.shapes, sides, (side) => classOf(pitches.solid[side]), colours);
  faded(pen, 0.18, () => pitches.shapes.fill(pen, sides, (side) => pitches.away[side], [null, houseColour("shadow")]));
}

/** Each wall swept away from the sun, as on level ground. All wind alike, so that they merge. */
function paintShadows(pen, shapes, seen, heightOf, shadow, opacity) {
  const { x, y } = shapes;
  pen.beginPath();
  for (const solid of seen) {
    const [dx, dy] = shadow.map((part) => part * heightOf(solid));
    shapes.eachRing(solid, (start, end) => {
      for (let i = start; i < end - 1; i++) {
        const [a, b] = (x[i + 1] - x[i]) * dy > (y[i + 1] - y[i]) * dx ? [i, i + 1] : [i + 1, i];
        pen.moveTo(x[a], y[a]);
        pen.lineTo(x[b], y[b]);
        pen.lineTo(x[b] + dx, y[b] + dy);
        pen.lineTo(x[a] + dx, y[a] + dy);
      }
    });
  }
  pen.fillStyle = houseColour("shadow");
  faded(pen, opacity, () => pen.fill());
}

/** The chosen building or cell, outlined in ink on white, so that it shows on any colour. */
function paintChosen({ pen, pixel }, { ground, run, chosen, building }) {
  if (chosen < 0) return;
  const path = building < 0 ? ground.cells.outline(chosen) : run.solids.shapes.path(partsOfBuilding(run, building));
  if (ground.cellSize / pixel < 7) {
    const [x, y] = [ground.centres.x[chosen], ground.centres.y[chosen]];
    path.moveTo(x + 10 * pixel, y);
    path.arc(x, y, 10 * pixel, 0, 2 * Math.PI);
  }
  for (const [colour, width] of [["paper", 5], ["ink", 2]]) {
    Object.assign(pen, { strokeStyle: houseColour(colour), lineWidth: width * pixel });
    pen.stroke(path);
  }
}

function paintPins({ pen, pixel }, { ground: { centres }, run }) {
  Object.assign(pen, { fillStyle: houseColour("ink"), strokeStyle: houseColour("paper") });
  pen.lineWidth = 1.2 * pixel;
  for (const cell of run.pins) {
    pen.beginPath();
    pen.arc(centres.x[cell], centres.y[cell], 3.5 * pixel, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  }
}

/** The hill shading as an image, with its first row in the south. */
function shadeImage({ columns, alpha }) {
  const image = new ImageData(columns, alpha.length / columns);
  const colour = channels(houseColour("shadow"));
  alpha.forEach((value, index) => {
    image.data.set(colour, 4 * index);
    image.data[4 * index + 3] = value;
  });
  const canvas = el("canvas", { width: image.width, height: image.height });
  penOf(canvas).putImageData(image, 0, 0);
  return canvas;
}

/** Gives a canvas as many pixels as the screen has for it. Returns a pen that draws in CSS pixels. */
function sharpPen(canvas) {
  const ratio = Math.min(devicePixelRatio, 2);
  canvas.width = Math.max(1, Math.round(canvas.clientWidth * ratio));
  canvas.height = Math.max(1, Math.round(canvas.clientHeight * ratio));
  const pen = penOf(canvas);
  pen.scale(ratio, ratio);
  return pen;
}
