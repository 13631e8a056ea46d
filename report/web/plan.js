// The plan, to move about in.
"use strict";

const QUICK_CELLS = 6000;

class PlanView {
  hint = "Drag to move. Click a building or the ground to see why it has its use.";

  constructor(canvas, shown) {
    Object.assign(this, { canvas, shown, painted: el("canvas") });
  }

  fit() {
    const [west, south, east, north] = this.shown.ground.bounds;
    Object.assign(this, { x: (west + east) / 2, y: (south + north) / 2, magnified: 1 });
  }

  /** The metres in a pixel. */
  get pixel() {
    const [west, south, east, north] = this.shown.ground.bounds;
    const { clientWidth, clientHeight } = this.canvas;
    return Math.max((east - west) / clientWidth, (north - south) / clientHeight) / this.magnified;
  }

  /** Degrees clockwise from the top of the picture. */
  get north() {
    return -this.shown.ground.north;
  }

  /** The x and y of the site at a place in the picture. */
  under(across, down) {
    return [this.x + across * this.pixel, this.y - down * this.pixel];
  }

  pan(dx, dy) {
    [this.x, this.y] = this.under(-dx, -dy);
  }

  drag(dx, dy) {
    this.pan(dx, dy);
  }

  zoom(factor, across, down) {
    this.pan(-across, -down);
    this.magnified = boundedZoom(this.magnified * factor, this.shown.ground);
    this.pan(across, down);
  }

  /** The cell at a place in the picture, and the solid if one is there. */
  pick(across, down) {
    const [x, y] = this.under(across, down);
    const { ground, run: { solids }, standing } = this.shown;
    const solid = solids.shapes.within([x, y, x, y], standing).findLast((row) => solids.shapes.holds(row, x, y));
    return { cell: solids.cell[solid] ?? ground.cells.locate(x, y), solid };
  }

  sheet() {
    const [pen, pixel] = [sharpPen(this.canvas), this.pixel];
    const [across, down] = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];
    pen.transform(1 / pixel, 0, 0, -1 / pixel, across - this.x / pixel, down + this.y / pixel);
    return { pen, pixel, box: [...this.under(-across, down), ...this.under(across, -down)] };
  }

  /** If only the viewpoint has moved, a large plan is shifted as a picture until it rests. */
  draw(changed) {
    const { shown, painted } = this;
    const sheet = this.sheet();
    clearTimeout(this.resting);
    if (!changed && this.box && shown.ground.count > QUICK_CELLS) {
      const [west, south, east, north] = this.box;
      sheet.pen.scale(1, -1);
      sheet.pen.drawImage(painted, west, -north, east - west, north - south);
      this.resting = setTimeout(() => this.canvas.hidden || this.draw(true), 150);
      return;
    }
    paintGround(sheet, shown, { relief: true });
    paintTown(sheet, shown);
    paintBuildings(sheet, shown);
    paintMark(sheet, shown.ground.boundary);
    paintPins(sheet, shown);
    paintChosen(sheet, shown);
    if (shown.ground.count > QUICK_CELLS) {
      Object.assign(painted, { width: this.canvas.width, height: this.canvas.height });
      penOf(painted).drawImage(this.canvas, 0, 0);
      this.box = sheet.box;
    }
  }
}
