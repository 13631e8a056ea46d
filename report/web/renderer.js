// Draws triangle meshes in the sun, without knowing what they are.
//
// A scene is { parts, box, sun, sunStrength, drape, drapeBounds }. `box` has a span along each of
// SITE_AXES, and `drape` is a canvas that covers `drapeBounds` in plan. A part has:
//   mesh     a Mesh
//   colour   four bytes for each vertex, of which the last is 0 to hide it
//   normal   if given, the part is ground: it wears the drape, casts no shadow, and is smooth unless 0
//   storey   if given, how many storeys up each vertex is, for the lines on walls
//   edges    the opacity of its creases and rims
"use strict";

const SHADOW_TEXELS = 2048;
const [DRAPE_UNIT, SHADOW_UNIT] = [0, 1];
const PIN_HEAD_PIXELS = 12;
/** Edges that are fainter than this cost time, and cannot be seen. */
const FAINTEST_EDGE = 0.05;
/** Shadows are cast afresh, and sharper, once the view takes in less than this share of them. */
const CLOSE_VIEW = 0.3;

class Renderer {
  buffers = new Map();

  constructor(gl) {
    const shaders = { faces: FACE_SHADER, depth: DEPTH_SHADER, lines: LINE_SHADER, heads: PIN_HEAD_SHADER };
    this.use = Object.fromEntries(Object.entries(shaders).map(([name, text]) => [name, compiled(gl, text)]));
    const [ink, paper] = ["ink", "paper"].map((name) => channels(houseColour(name)).map((n) => n / 255));
    Object.assign(this, { gl, ink, paper, pins: new Buffers(gl), shadows: gl.createFramebuffer() });

    addTexture(gl, DRAPE_UNIT, { TEXTURE_MIN_FILTER: "LINEAR_MIPMAP_LINEAR" });
    const slanting = gl.getExtension("EXT_texture_filter_anisotropic");
    if (slanting) gl.texParameterf(gl.TEXTURE_2D, slanting.TEXTURE_MAX_ANISOTROPY_EXT, 4);
    const depths = addTexture(gl, SHADOW_UNIT, {
      TEXTURE_MIN_FILTER: "LINEAR",
      TEXTURE_COMPARE_MODE: "COMPARE_REF_TO_TEXTURE",
    });
    gl.texStorage2D(gl.TEXTURE_2D, 1, gl.DEPTH_COMPONENT24, SHADOW_TEXELS, SHADOW_TEXELS);
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.shadows);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.DEPTH_ATTACHMENT, gl.TEXTURE_2D, depths, 0);
    gl.drawBuffers([gl.NONE]);

    gl.clearColor(...paper, 1);
    gl.enable(gl.DEPTH_TEST);
    gl.depthFunc(gl.LEQUAL);
    gl.blendFuncSeparate(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA, gl.ZERO, gl.ONE);
  }

  /** Takes a scene, or the same one after any change but to the opacity of its edges. */
  load(scene) {
    const { gl, buffers } = this;
    for (const [mesh, held] of buffers) {
      if (scene.parts.some((part) => part.mesh === mesh)) continue;
      held.free();
      buffers.delete(mesh);
    }
    for (const part of scene.parts) {
      if (!buffers.has(part.mesh)) buffers.set(part.mesh, new Buffers(gl));
      buffers.get(part.mesh).set({ ...part, place: part.mesh.places });
    }
    gl.activeTexture(gl.TEXTURE0 + DRAPE_UNIT);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, scene.drape);
    gl.generateMipmap(gl.TEXTURE_2D);
    Object.assign(this, { scene, shadowBox: null });
  }

  /** `frame` is the picture's span along the first two `axes`. A pin is its foot, then its head. */
  draw(axes, frame, pins) {
    const { gl, scene, use, ink, paper } = this;
    const [right, , out] = axes;
    const shadows = this.castShadows(axes, frame);
    const [depths] = spans([cornersOf(scene.box), pins.flat()], [out]);
    const view = projection(axes, [...frame, widened(depths)]);
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    const lamp = unit(stepped([out[0], out[1], 0.1], right, -0.6));
    use.faces({ ...scene, ...shadows, projection: view, lamp, drape: DRAPE_UNIT, shadows: SHADOW_UNIT });
    for (const part of scene.parts) {
      use.faces({ draped: Boolean(part.normal) });
      // Faces give way to their edges, and the ground gives way to whatever lies on it.
      this.drawFaces(part, part.normal ? 2 : 1);
    }

    gl.enable(gl.BLEND);
    for (const { mesh, edges } of scene.parts.filter((part) => part.edges >= FAINTEST_EDGE)) {
      use.lines({ projection: view, ink, opacity: edges });
      this.buffers.get(mesh).draw(gl.LINES, mesh.edges);
    }
    const ends = Uint32Array.from({ length: 2 * pins.length }, (_, index) => index);
    this.pins.set({ place: Float32Array.from(pins.flat()) });
    use.lines({ projection: view, ink, opacity: 1 });
    this.pins.draw(gl.LINES, ends);
    const pointSize = (PIN_HEAD_PIXELS * gl.canvas.width) / gl.canvas.clientWidth;
    use.heads({ projection: view, ink, paper, pointSize });
    this.pins.draw(gl.POINTS, ends.filter((index) => index % 2));
    gl.disable(gl.BLEND);
  }

  /** `setBack` pushes the faces from the eye, by the depth that so many pixels of them span. */
  drawFaces({ mesh }, setBack) {
    const { gl } = this;
    gl[mesh.closed ? "enable" : "disable"](gl.CULL_FACE);
    gl.enable(gl.POLYGON_OFFSET_FILL);
    gl.polygonOffset(setBack, setBack);
    this.buffers.get(mesh).draw(gl.TRIANGLES, mesh.faces);
    // Left on, it sets back lines too where WebGL runs in software, and they flicker.
    gl.disable(gl.POLYGON_OFFSET_FILL);
  }

  /** Keeps the depth of what the sun meets first. Returns the uniforms by which faces look it up. */
  castShadows(axes, frame) {
    const { gl, scene } = this;
    const sunAxes = axesFacing(scene.sun);
    const box = shadowBox(scene.box, sunAxes, axes, frame);
    const sunProjection = projection(sunAxes, box);
    if (String(box) !== String(this.shadowBox)) {
      this.shadowBox = box;
      gl.bindFramebuffer(gl.FRAMEBUFFER, this.shadows);
      gl.viewport(0, 0, SHADOW_TEXELS, SHADOW_TEXELS);
      gl.clear(gl.DEPTH_BUFFER_BIT);
      this.use.depth({ projection: sunProjection });
      for (const part of scene.parts) if (!part.normal) this.drawFaces(part, 0);
    }
    return { sunProjection, shadowTexel: Math.max(lengthOf(box[0]), lengthOf(box[1])) / SHADOW_TEXELS };
  }
}

/** A span with a metre to spare at each end, so that nothing on its limit is cut off. */
const widened = ([low, high]) => [low - 1, high + 1];

/** The spans, as the sun sees them, of the whole scene or of the part that a close view takes in. */
function shadowBox(box, sunAxes, [right, up, out], [across, upwards]) {
  const whole = spans([cornersOf(box)], sunAxes).map(widened);
  // Where the lines of sight at the corners of the picture enter and leave the scene's levels.
  const sighted = across.flatMap((x) => upwards.flatMap((y) => box[2].flatMap((level) => {
    const corner = stepped(right.map((part) => part * x), up, y);
    return stepped(corner, out, (level - corner[2]) / out[2]);
  })));
  const near = spans([sighted], sunAxes.slice(0, 2)).map(widened).map(([low, high], axis) =>
    [Math.max(low, whole[axis][0]), Math.min(high, whole[axis][1])]);
  const [wide, tall] = near.map((span, axis) => lengthOf(span) / lengthOf(whole[axis]));
  return wide > 0 && tall > 0 && wide * tall < CLOSE_VIEW ? [...near, whole[2]] : whole;
}
