// The hatchings that tell styles apart without colour. Their signs are Plotly's, which the reports use.
const SIZE = 7;
const RISING = [0, SIZE, SIZE, 0];
const FALLING = [0, 0, SIZE, SIZE];
const UPRIGHT = [3.5, 0, 3.5, SIZE];
const LINES = {
  "/": [RISING],
  "\\": [FALLING],
  x: [RISING, FALLING],
  "|": [UPRIGHT],
  "+": [UPRIGHT, [0, 3.5, SIZE, 3.5]],
  ".": [[2.5, 3.5, 4.5, 3.5]],
};
const tiles = new Map();

export function tile(sign) {
  if (!tiles.has(sign)) {
    const canvas = Object.assign(document.createElement("canvas"), { width: SIZE, height: SIZE });
    const pen = canvas.getContext("2d");
    pen.strokeStyle = sign === "x" ? "rgba(255,255,255,0.45)" : "rgba(0,0,0,0.28)";
    pen.lineWidth = sign === "." ? 2 : 1;
    for (const [x, y, ...to] of LINES[sign]) {
      pen.moveTo(x, y);
      pen.lineTo(...to);
    }
    pen.stroke();
    tiles.set(sign, canvas);
  }
  return tiles.get(sign);
}
