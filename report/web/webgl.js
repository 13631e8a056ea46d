// The chores of WebGL 2: programs, buffers and textures.
"use strict";

/** Returns a function that takes the program into use, and sets its uniforms by name. */
function compiled(gl, fragmentShader) {
  const program = gl.createProgram();
  for (const [kind, text] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, fragmentShader]]) {
    const shader = gl.createShader(kind);
    gl.shaderSource(shader, `#version 300 es\nprecision highp float;\n${text}`);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  ATTRIBUTES.forEach((name, index) => gl.bindAttribLocation(program, index, name));
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) {
    throw new Error(`The graphics card refused its program: ${gl.getProgramInfoLog(program)}`);
  }
  const setters = {
    [gl.FLOAT]: (place, value) => gl.uniform1f(place, value),
    [gl.FLOAT_VEC3]: (place, value) => gl.uniform3fv(place, value),
    [gl.FLOAT_VEC4]: (place, value) => gl.uniform4fv(place, value),
    [gl.FLOAT_MAT4]: (place, value) => gl.uniformMatrix4fv(place, false, value),
  };
  const setWhole = (place, value) => gl.uniform1i(place, value);
  const uniforms = Array.from({ length: gl.getProgramParameter(program, gl.ACTIVE_UNIFORMS) }, (_, i) => {
    const { name, type } = gl.getActiveUniform(program, i);
    return [name, gl.getUniformLocation(program, name), setters[type] ?? setWhole];
  });
  return (values) => {
    gl.useProgram(program);
    for (const [name, place, set] of uniforms) if (name in values) set(place, values[name]);
  };
}

/** Vertices on the graphics card. An array is sent again only if it is not the one sent last. */
class Buffers {
  sent = new Map();

  constructor(gl) {
    Object.assign(this, { gl, vertices: gl.createVertexArray() });
  }

  bind(target, name, values) {
    const { gl } = this;
    const { buffer, had } = this.sent.get(name) ?? { buffer: gl.createBuffer() };
    gl.bindBuffer(target, buffer);
    if (had !== values) gl.bufferData(target, values, gl.STATIC_DRAW);
    this.sent.set(name, { buffer, had: values });
  }

  /** Takes arrays by the names of ATTRIBUTES. Colours are bytes, and all else is floats. */
  set(arrays) {
    const { gl } = this;
    this.count = arrays.place.length / 3;
    gl.bindVertexArray(this.vertices);
    ATTRIBUTES.forEach((name, index) => {
      const values = arrays[name];
      if (!values?.length) return gl.disableVertexAttribArray(index);
      const bytes = values instanceof Uint8Array;
      this.bind(gl.ARRAY_BUFFER, name, values);
      gl.enableVertexAttribArray(index);
      gl.vertexAttribPointer(index, values.length / this.count, bytes ? gl.UNSIGNED_BYTE : gl.FLOAT, bytes, 0, 0);
    });
  }

  /** Draws gl.TRIANGLES, gl.LINES or gl.POINTS between some vertices. */
  draw(mode, indices) {
    const { gl } = this;
    if (!indices.length) return;
    gl.bindVertexArray(this.vertices);
    this.bind(gl.ELEMENT_ARRAY_BUFFER, mode, indices);
    gl.drawElements(mode, indices.length, gl.UNSIGNED_INT, 0);
  }

  free() {
    for (const { buffer } of this.sent.values()) this.gl.deleteBuffer(buffer);
    this.gl.deleteVertexArray(this.vertices);
  }
}

/** A new texture, which stays bound to its numbered unit. */
function addTexture(gl, number, parameters) {
  const texture = gl.createTexture();
  gl.activeTexture(gl.TEXTURE0 + number);
  gl.bindTexture(gl.TEXTURE_2D, texture);
  const all = { TEXTURE_WRAP_S: "CLAMP_TO_EDGE", TEXTURE_WRAP_T: "CLAMP_TO_EDGE", ...parameters };
  for (const [name, value] of Object.entries(all)) gl.texParameteri(gl.TEXTURE_2D, gl[name], gl[value]);
  return texture;
}
