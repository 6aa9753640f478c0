// Drawing the scene. What moves with the mouse is on a canvas of its own, in overlay.js.
import { DAY } from "./clock.js";
import { AXIS } from "./frame.js";
import { tile } from "./patterns.js";

export const TROUBLE = "#d81b60";
const OUTLINE = "#44505e";
const DIMMED = 0.35; // the opacity of other orders' work, while one is lit
const PADDING = 8;

// Clears a canvas, and returns a pen for it that draws in the page's pixels.
export function freshPen(canvas, { frame, theme }) {
  const [width, height] = [frame.width, frame.height].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, { font: `12px ${theme.font}`, textBaseline: "middle", textAlign: "center" });
}

export function clipToRows(pen, frame, left = frame.left) {
  pen.beginPath();
  pen.rect(left, AXIS, frame.width - left, frame.height - AXIS);
  pen.clip();
}

export function line(pen, colour, width, ...points) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  pen.stroke();
}

export function namesWidth(chart) {
  const pen = Object.assign(chart.canvas.getContext("2d"), { font: `600 12px ${chart.theme.font}` });
  const widths = rowNames(chart.scene).map(([, text]) => pen.measureText(text).width);
  return Math.ceil(Math.min(chart.frame.width * 0.28, Math.max(30, ...widths) + PADDING));
}

export function paint(chart) {
  const { frame, scene } = chart;
  const pen = freshPen(chart.canvas, chart);
  paintAxis(pen, chart);
  paintRowsBelow(pen, chart);
  pen.save();
  paintNames(pen, chart);
  pen.restore();
  clipToRows(pen, frame);
  const isLit = (bar) => bar.orders.includes(chart.selected);
  const way = scene.work.filter(isLit);
  const dims = way.length && !scene.isPreview; // a preview is about the other orders too
  const isDimmed = (bar) => dims && (bar.orders.length || bar.style.name === "Changeover") && !isLit(bar);
  for (const style of scene.groups) paintBars(pen, chart, style, isDimmed);
  paintGhosts(pen, chart);
  for (const profile of scene.profiles) paintProfile(pen, frame, profile);
  paintWay(pen, chart, way);
  line(pen, TROUBLE, 2, [frame.x(scene.now), AXIS], [frame.x(scene.now), frame.height]);
  for (const [kind, y, start] of scene.marks) paintMark(pen, frame.x(start), frame.y(y), ...scene.markers[kind]);
}

function paintAxis(pen, { frame, clock, theme }) {
  const ticks = clock.ticks(frame.since, frame.until, Math.max(2, (frame.width - frame.left) / 100));
  const inDays = ticks[1] - ticks[0] > 0.9 * DAY;
  let above = "";
  pen.fillStyle = theme.text;
  for (const tick of ticks) {
    const x = Math.round(frame.x(tick)) + 0.5;
    const [heading, text] = (inDays ? ["%b %Y", "%a %d"] : ["%a %d %b", "%H:%M"]).map((form) => clock.format(tick, form));
    line(pen, "rgba(128,128,128,0.22)", 1, [x, AXIS - 4], [x, frame.height]);
    if (x > frame.width - 18) continue;
    pen.fillText(text, x, AXIS - 12);
    if (heading !== above) pen.fillText((above = heading), Math.min(x, frame.width - 32), AXIS - 28);
  }
}

// Many browsers show no scroll bar until it is used.
function paintRowsBelow(pen, { frame, scene, theme }) {
  const count = rowNames(scene).filter(([y]) => frame.y(y) > frame.height).length;
  if (!count) return;
  pen.save();
  Object.assign(pen, { fillStyle: theme.primary, textAlign: "left" });
  pen.fillText(`↓ ${count} more`, 2, AXIS - 12, frame.left - 18);
  pen.restore();
}

function rowNames(scene) {
  const resources = scene.ticks.map(([y, name, note]) => [y, `${name} ${note}`.trim(), Boolean(name)]);
  return [...scene.machines.map((name, y) => [y, name, false]), ...resources];
}

function paintNames(pen, { frame, scene, theme }) {
  clipToRows(pen, frame, 0);
  pen.fillStyle = "rgba(128,128,128,0.06)";
  for (let y = 0; y < scene.machines.length; y += 2) pen.fillRect(0, frame.y(y - 0.5), frame.width, frame.row);
  for (const y of scene.rules) line(pen, "#9aa3ad", 1, [0, frame.y(y)], [frame.width, frame.y(y)]);
  Object.assign(pen, { fillStyle: theme.text, textAlign: "right" });
  for (const [y, text, isBold] of rowNames(scene)) {
    if (frame.y(y) < 0 || frame.y(y) > frame.height + frame.row) continue;
    pen.font = `${isBold ? 600 : 400} 12px ${theme.font}`;
    pen.fillText(shortened(pen, text, frame.left - PADDING), frame.left - PADDING + 2, frame.y(y));
  }
}

// Cut in the middle, since machines often differ only in their last letters.
function shortened(pen, text, room) {
  const letters = [...text];
  for (let kept = letters.length - 1; kept > 1 && pen.measureText(text).width > room; kept--) {
    text = `${letters.slice(0, kept >> 1).join("")}…${letters.slice((kept >> 1) - kept).join("")}`;
  }
  return text;
}

function paintBars(pen, { frame, theme }, style, isDimmed) {
  const hatching = style.pattern && pen.createPattern(tile(style.pattern), "repeat");
  const ink = style.isRunning && !style.isColoured ? "#ffffff" : "#111111";
  Object.assign(pen, { strokeStyle: OUTLINE, lineWidth: style.isRunning && style.isColoured ? 3 : 0.5 });
  for (const bar of style.bars) {
    const box = frame.box(bar, style.isShade ? 1 : 0.8);
    if (!box) continue;
    const [left, top, width, height] = box;
    pen.globalAlpha = isDimmed(bar) ? DIMMED : 1;
    pen.fillStyle = bar.colour ?? style.colour;
    pen.fillRect(...box);
    if (width < 3) continue; // an outline would hide its colour
    if (hatching) {
      pen.fillStyle = hatching;
      pen.fillRect(...box);
    }
    if (!style.isShade) pen.strokeRect(...box);
    const caption = width > 12 && bar.captions.find((text) => text.length * 4 < width && pen.measureText(text).width + 3 < width);
    Object.assign(pen, isDimmed(bar) ? { fillStyle: theme.text, globalAlpha: 0.7 } : { fillStyle: ink });
    if (caption) pen.fillText(caption, left + width / 2, top + height / 2 + 1);
  }
  pen.globalAlpha = 1;
}

function paintGhosts(pen, { frame, scene, theme }) {
  pen.save();
  Object.assign(pen, { strokeStyle: theme.text, lineWidth: 1, globalAlpha: 0.65 });
  pen.setLineDash([3, 3]);
  for (const [y, start, end] of scene.ghosts) {
    const box = frame.box({ y, start, end }, 0.92);
    if (box) pen.strokeRect(...box);
  }
  pen.restore();
}

function paintProfile(pen, frame, [, base, step, levels]) {
  const x = (moment) => Math.max(0, Math.min(frame.width + 2, frame.x(moment)));
  const steps = (column) => levels.flatMap((level) => [0, 1].map((edge) => [x(level[edge]), frame.y(base - step * level[column])]));
  pen.beginPath();
  for (const point of [[x(levels[0][0]), frame.y(base)], ...steps(2), [x(levels.at(-1)[1]), frame.y(base)]]) pen.lineTo(...point);
  pen.fillStyle = "rgba(0,158,115,0.4)";
  pen.fill();
  line(pen, "#009e73", 2, ...steps(3));
}

// The selected order: its bars, a line to each from the last that ends before it, and its due date.
function paintWay(pen, { frame, scene, theme, selected }, way) {
  for (const bar of way) {
    const before = way.filter((other) => other !== bar && other.end <= bar.start).sort((a, b) => b.end - a.end)[0];
    if (before) line(pen, theme.text, 1.2, [frame.x(before.end), frame.y(before.y)], [frame.x(bar.start), frame.y(bar.y)]);
    const box = frame.box(bar);
    Object.assign(pen, { strokeStyle: theme.text, lineWidth: 2 });
    if (box) pen.strokeRect(...box);
  }
  const due = scene.orders.get(selected)?.due;
  if (!due) return;
  pen.save();
  pen.setLineDash([6, 4]);
  line(pen, theme.text, 1.5, [frame.x(due), AXIS], [frame.x(due), frame.height]);
  const fits = frame.x(due) < frame.width - 28;
  Object.assign(pen, { fillStyle: theme.text, textAlign: fits ? "left" : "right" });
  if (frame.x(due) <= frame.width) pen.fillText("due", frame.x(due) + (fits ? 4 : -4), AXIS + 8);
  pen.restore();
}

function paintMark(pen, x, y, symbol, colour) {
  const strokes = [[[x - 5, y - 5], [x + 5, y + 5]], [[x - 5, y + 5], [x + 5, y - 5]]];
  if (symbol === "x") {
    for (const [ink, width] of [["#ffffff", 5], [colour, 3]]) for (const points of strokes) line(pen, ink, width, ...points);
    return;
  }
  line(pen, "#ffffff", 3, [x, y - 6], [x + 6, y], [x, y + 6], [x - 6, y], [x, y - 6]);
  pen.fillStyle = colour;
  pen.fill();
}
