// Where the model is seen from: a parallel view that turns about a point, moves and zooms.
"use strict";

/** In radians above the horizon: from nearly level to nearly straight down. */
const [LEAST_TILT, MOST_TILT] = [0.1, 1.56];
const [PIXELS_PER_TURN, PIXELS_PER_TILT] = [200, 250]; // Of dragging, for a radian.
const FIT_MARGIN = 1.06;

class Turntable {
  constructor(canvas, shown) {
    Object.assign(this, { canvas, shown });
  }

  /** Takes in some lists of places, from the side of `eye`, to turn about a point at `level`. */
  takeIn(lists, eye, level) {
    Object.assign(this, { turn: Math.atan2(eye[1], eye[0]), tilt: Math.asin(eye[2]), magnified: 1 });
    const seen = spans(lists, this.axes.slice(0, 2));
    Object.assign(this, { level, target: [0, 0, 0], extent: seen.map((span) => lengthOf(span) * FIT_MARGIN) });
    this.shift(...seen.map(middleOf));
  }

  get axes() {
    return axesFacing([Math.cos(this.turn), Math.sin(this.turn), Math.tan(this.tilt)]);
  }

  /** The metres in a pixel. */
  get pixel() {
    const { clientWidth, clientHeight } = this.canvas;
    return Math.max(this.extent[0] / clientWidth, this.extent[1] / clientHeight) / this.magnified;
  }

  /** What the picture spans, in metres, to the right and upwards. */
  get frame() {
    return [this.canvas.clientWidth, this.canvas.clientHeight].map((pixels, axis) => {
      const [middle, half] = [dot(this.target, this.axes[axis]), (pixels * this.pixel) / 2];
      return [middle - half, middle + half];
    });
  }

  /** Degrees clockwise from the top of the picture. */
  get north() {
    const angle = (this.shown.ground.north * Math.PI) / 180;
    const north = [-Math.sin(angle), Math.cos(angle), 0];
    const [right, up] = this.axes;
    return (Math.atan2(dot(north, right), dot(north, up)) * 180) / Math.PI;
  }

  /** A point that is seen so many metres from the middle of the picture. */
  beside(across, upwards) {
    const [right, up] = this.axes;
    return stepped(stepped(this.target, right, across), up, upwards);
  }

  /** Moves the point that the model turns about, by metres of the picture, keeping it level. */
  shift(across, upwards) {
    const [point, out] = [this.beside(across, upwards), this.axes[2]];
    this.target = stepped(point, out, (this.level - point[2]) / out[2]);
  }

  pan(dx, dy) {
    this.shift(-dx * this.pixel, dy * this.pixel);
  }

  drag(dx, dy) {
    this.turn -= dx / PIXELS_PER_TURN;
    this.tilt = Math.max(LEAST_TILT, Math.min(MOST_TILT, this.tilt + dy / PIXELS_PER_TILT));
  }

  zoom(factor, across, down) {
    this.pan(-across, -down);
    this.magnified = boundedZoom(this.magnified * factor, this.shown.ground);
    this.pan(across, down);
  }
}
