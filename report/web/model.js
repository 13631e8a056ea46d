// The site model: the meshes of the ground and of the run, in the sun, on a turntable.
"use strict";

const DRAPE_TEXELS = 2048;
const [PIN_PIXELS, CHOSEN_PIN_PIXELS] = [16, 44];
/** A face whose normal rises less than this is a wall or the block's side, and is over no cell. */
const UPRIGHT = 0.1;

class ModelView extends Turntable {
  hint = "Drag to turn; with Shift or two fingers, to move. Click a building or the ground to see why it has its use.";

  /** Throws an Error, in words for the reader, if there can be no model. */
  constructor(canvas, shown) {
    super(canvas, shown);
    const gl = canvas.getContext("webgl2", { antialias: true, preserveDrawingBuffer: true });
    if (!gl) throw new Error("This browser has WebGL 2 turned off.");
    this.renderer = new Renderer(gl);
    // A browser takes the graphics card away when it sleeps, and gives it back only if asked to.
    canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    canvas.addEventListener("webglcontextrestored", () => {
      this.renderer = new Renderer(gl);
      if (this.target) this.draw(false);
    });
  }

  /** Makes again whatever the ground or the run has outgrown. */
  build() {
    const { ground, run } = this.shown;
    const works = worksOf(this.shown);
    if (this.ground === ground && this.run === run && this.works === works) return;
    const partsOf = (data) => (data.parts ??= data.meshes.map((mesh) => partOf(mesh, this.shown)));
    if (this.ground !== ground) {
      const [west, south, east, north] = ground.bounds;
      const scale = DRAPE_TEXELS / Math.max(east - west, north - south);
      const [width, height] = [east - west, north - south].map((side) => Math.ceil(side * scale));
      this.drape = el("canvas", { width, height });
      this.surface = partsOf(ground).find((part) => part.normal);
      this.sunStrength = sunStrength(this.surface.normal, ground.block.sun);
    }
    const parts = [works ?? ground, ground.town, run].flatMap(partsOf);
    const box = spans(parts.map(({ mesh }) => mesh.places), SITE_AXES);
    Object.assign(this, { ground, run, works, parts, box });
  }

  /** Colours the ground and the buildings, and shows those that stand at this frame. */
  dress() {
    const { shown, parts, box, drape, sunStrength } = this;
    const { bounds, block } = shown.ground;
    const [west, south, east, north] = bounds;
    const [pen, scale] = [penOf(drape), drape.width / (east - west)];
    pen.setTransform(scale, 0, 0, -drape.height / (north - south), -west * scale, 0);
    pen.translate(0, -north);
    pen.fillStyle = houseColour("wash");
    pen.fillRect(west, south, east - west, north - south);
    const sheet = { pen, box: bounds, pixel: 1.7 / scale };
    paintGround(sheet, shown, { relief: false });
    if (shown.ground.town.ground) paintMark(sheet, shown.ground.boundary);
    paintChosen(sheet, shown);
    for (const part of parts) if (part.ofSolids) colourSolids(part, shown);
    this.renderer.load({ parts, box, sun: block.sun, sunStrength, drape, drapeBounds: bounds });
  }

  /** A pin of one size on the screen, over each pinned cell and over the chosen one. */
  pins() {
    const { ground: { centres }, run, chosen, building, standing } = this.shown;
    const { solids, pins } = run;
    const feet = new Map([...pins, chosen].filter((c) => c >= 0).map((c) => [c, centres.z[c]]));
    for (let solid = 0; feet.size && solid < standing; solid++) {
      const cell = solids.cell[solid];
      if (feet.has(cell)) feet.set(cell, Math.max(feet.get(cell), solids.top[solid]));
    }
    return [...feet].map(([cell, z]) => {
      let [x, y] = [centres.x[cell], centres.y[cell]];
      if (cell === chosen && building >= 0) [x, y, z] = summitOf(run, building);
      return [x, y, z, x, y, z + (cell === chosen ? CHOSEN_PIN_PIXELS : PIN_PIXELS) * this.pixel];
    });
  }

  fit() {
    this.build();
    const level = middleOf(spans([this.surface.mesh.places], SITE_AXES)[2]);
    this.takeIn(this.parts.map(({ mesh }) => mesh.places), this.ground.block.eye, level);
  }

  /** The cell at a place in the picture, and the solid if one is there. */
  pick(across, down) {
    const [point, axes] = [this.beside(across * this.pixel, -down * this.pixel), this.axes];
    const hits = this.parts.flatMap(({ mesh, ofSolids }) => {
      const hit = mesh.hit(point, axes, (owner) => !ofSolids || owner < this.shown.standing);
      return hit ? [{ ...hit, ofSolids }] : [];
    });
    const [hit] = hits.sort((one, other) => other.towards - one.towards);
    if (hit?.ofSolids) return { cell: this.run.solids.cell[hit.owner], solid: hit.owner };
    if (!hit || Math.abs(hit.normal[2]) < UPRIGHT) return { cell: -1 };
    const [x, y] = stepped(point, axes[2], hit.towards);
    return { cell: this.ground.cells.locate(x, y) };
  }

  draw(changed) {
    const { canvas, renderer } = this;
    if (changed || !renderer.scene) {
      this.build();
      this.dress();
    }
    const edges = solidEdgeOpacity(this.ground.cellSize / this.pixel);
    for (const part of this.parts) if (part.ofSolids) part.edges = edges * (part.edgeShare ?? 1);
    const ratio = Math.min(devicePixelRatio, 2);
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((n) => Math.round(n * ratio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    renderer.draw(this.axes, this.frame, this.pins());
  }
}

/** The sun adds so much light to the brighter slopes, so that none is bleached, up to a limit. */
const [SUN_ON_SLOPES, STRONGEST_SUN] = [0.35, 0.56];

function sunStrength(normals, sun) {
  const cosine = (_, i) => dot(sun, normals.subarray(3 * i, 3 * i + 3));
  const cosines = new Float32Array(normals.length / 3).map(cosine).sort();
  const bright = cosines[Math.floor(0.85 * cosines.length)];
  return SUN_ON_SLOPES / Math.max(bright, SUN_ON_SLOPES / STRONGEST_SUN);
}
