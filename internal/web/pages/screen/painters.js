// Two ways to put an I420 picture on a canvas of its size.

/**
 * @typedef {{width: number, height: number, data: Uint8Array<ArrayBuffer>}} Picture
 * @typedef {(picture: Picture) => void} Painter
 */

/**
 * Prefers WebCodecs, which is quick even without a graphics card.
 * @param {HTMLCanvasElement} canvas
 * @returns {Painter | undefined}
 */
export function choosePainter(canvas) {
  return typeof VideoFrame === "function" ? framePainter(canvas) : shaderPainter(canvas);
}

/**
 * The signal does not name its matrix. Like other players, take BT.709 for high
 * definition and BT.601 below it, both in limited range.
 * @param {Picture} picture
 */
const isHighDefinition = ({ width, height }) => width >= 1280 || height > 576;

/**
 * @param {HTMLCanvasElement} canvas
 * @returns {Painter | undefined}
 */
function framePainter(canvas) {
  const context = canvas.getContext("2d", { alpha: false });
  if (!context) return undefined;
  return (picture) => {
    const frame = new VideoFrame(picture.data, {
      format: "I420",
      codedWidth: picture.width,
      codedHeight: picture.height,
      timestamp: 0,
      // The canvas's own primaries and curve, so that only the matrix is applied.
      colorSpace: { matrix: isHighDefinition(picture) ? "bt709" : "smpte170m", primaries: "bt709", transfer: "iec61966-2-1", fullRange: false },
    });
    context.drawImage(frame, 0, 0);
    frame.close();
  };
}

const VERTEX_SHADER = `
  attribute vec2 corner;
  varying vec2 place;
  void main() {
    place = vec2(1.0 + corner.x, 1.0 - corner.y) / 2.0;
    gl_Position = vec4(corner, 0, 1);
  }`;

const FRAGMENT_SHADER = `
  precision highp float;
  uniform sampler2D planes[3];
  uniform float kr, kb; // the weights of red and blue in luma
  varying vec2 place;
  void main() {
    float y = (texture2D(planes[0], place).r * 255.0 - 16.0) / 219.0;
    float u = (texture2D(planes[1], place).r * 255.0 - 128.0) / 112.0;
    float v = (texture2D(planes[2], place).r * 255.0 - 128.0) / 112.0;
    float r = y + (1.0 - kr) * v;
    float b = y + (1.0 - kb) * u;
    gl_FragColor = vec4(r, (y - kr * r - kb * b) / (1.0 - kr - kb), b, 1);
  }`;

/**
 * @param {HTMLCanvasElement} canvas
 * @returns {Painter | undefined}
 */
function shaderPainter(canvas) {
  const gl = canvas.getContext("webgl", { alpha: false, antialias: false, depth: false });
  if (!gl) return undefined;
  let program = prepare(gl);
  canvas.addEventListener("webglcontextlost", (event) => event.preventDefault()); // asks for it back
  canvas.addEventListener("webglcontextrestored", () => (program = prepare(gl)));

  return (picture) => {
    const { width, height, data } = picture;
    const chroma = [Math.ceil(width / 2), Math.ceil(height / 2)];
    let offset = 0;
    [[width, height], chroma, chroma].forEach(([w, h], plane) => {
      gl.activeTexture(gl.TEXTURE0 + plane);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.LUMINANCE, w, h, 0, gl.LUMINANCE, gl.UNSIGNED_BYTE, data.subarray(offset, (offset += w * h)));
    });
    const [kr, kb] = isHighDefinition(picture) ? [0.2126, 0.0722] : [0.299, 0.114];
    gl.uniform1f(gl.getUniformLocation(program, "kr"), kr);
    gl.uniform1f(gl.getUniformLocation(program, "kb"), kb);
    gl.viewport(0, 0, width, height);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  };
}

/**
 * Sets up one triangle that covers the canvas, and a texture for each plane.
 * @param {WebGLRenderingContext} gl
 */
function prepare(gl) {
  const program = gl.createProgram();
  /** @type {[GLenum, string][]} */
  const shaders = [
    [gl.VERTEX_SHADER, VERTEX_SHADER],
    [gl.FRAGMENT_SHADER, FRAGMENT_SHADER],
  ];
  for (const [kind, source] of shaders) {
    const shader = /** @type {WebGLShader} */ (gl.createShader(kind));
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.bindAttribLocation(program, 0, "corner");
  gl.linkProgram(program);
  gl.useProgram(program);

  gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
  gl.bufferData(gl.ARRAY_BUFFER, new Float32Array([-1, -1, 3, -1, -1, 3]), gl.STATIC_DRAW);
  gl.vertexAttribPointer(0, 2, gl.FLOAT, false, 0, 0);
  gl.enableVertexAttribArray(0);

  const planes = [0, 1, 2];
  for (const plane of planes) {
    gl.activeTexture(gl.TEXTURE0 + plane);
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
  }
  gl.uniform1iv(gl.getUniformLocation(program, "planes"), planes);
  gl.pixelStorei(gl.UNPACK_ALIGNMENT, 1);
  return program;
}
